// Keeps the on-board page's files. Data never passes through here: the page stores that itself.

const CACHE = "onboard-{{ version }}";
const KEPT = {{ kept }};

self.addEventListener("install", (event) => {
  // All or none, so that a connection that drops halfway leaves the old set in use.
  const fresh = KEPT.map((url) => new Request(url, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(fresh)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  event.waitUntil((async () => {
    for (const name of await caches.keys()) {
      if (name.startsWith("onboard-") && name !== CACHE) await caches.delete(name);
    }
    await self.clients.claim();
  })());
});

self.addEventListener("fetch", (event) => {
  const path = new URL(event.request.url).pathname.replace(/\/$/, "");
  if (event.request.method !== "GET" || !KEPT.includes(path)) return;
  // The kept file first: a connection that is nearly dead takes minutes to say so.
  const kept = caches.match(path, { cacheName: CACHE, ignoreVary: true });
  event.respondWith(kept.then((found) => found ?? fetch(event.request)));
});
