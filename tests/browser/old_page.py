"""The on-board page of release 62f6e24, from the repository's history."""

import io
import json
import mimetypes
import subprocess
import tarfile

from jinja2 import Template

from tests.source import ROOT

_ADDRESSES = {"onboard.page": "/onboard", "onboard.manifest": "/onboard/manifest.json"}


def _url_for(endpoint, filename=None):
    return f"/static/{filename}" if filename else _ADDRESSES.get(endpoint, "/")


def old_page():
    """Return the headers and the content of each of its files, by address."""
    command = ["git", "archive", "62f6e24", "static/onboard", "templates/onboard"]
    packed = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        files = {f"/{f.name}": archive.extractfile(f).read() for f in archive if f.isfile()}
    page, worker = (
        Template(files.pop(f"/templates/onboard/{name}").decode())
        for name in ("page.html", "worker.js")
    )
    kept = json.dumps([*_ADDRESSES.values(), *files])
    files["/onboard/worker.js"] = worker.render(version="62f6e24", kept=kept).encode()
    files["/onboard"] = page.render(url_for=_url_for, modes=["Noise"]).encode()
    return {
        address: (
            [
                ("Content-Type", mimetypes.guess_type(address)[0] or "text/html"),
                ("Cache-Control", "no-cache"),
                ("Service-Worker-Allowed", "/onboard"),
            ],
            content,
        )
        for address, content in files.items()
    }
