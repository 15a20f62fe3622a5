// For `make lint-js`, which copies this beside the ESLint that it installs.

import js from "@eslint/js";
import globals from "globals";

// Release 62f6e24 had these before there was a linter. Add nothing here.
const UNLINTED = [
  "static/js/{charts,import,pages}.js",
  "static/onboard/{app,basics,checks,controls,counts,forms,kinds,lists,photo,store}.js",
  "templates/onboard/worker.js",
];

export default [
  { ignores: [".venv/", "build/", "static/vendor/", ...UNLINTED] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      // Users' text must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
];
