"""Smaller answers for a slow link."""

import gzip

from flask import Response, request

_TEXT = ("text/", "application/javascript", "application/json", "image/svg")
_WORTH_IT = 500


def compress(response: Response) -> Response:
    """Not the office's pages: their size would betray a form's token to whoever can add text."""
    ours = request.endpoint in ("static", "feeds.calendar") or request.blueprint == "onboard"
    if not ours or response.status_code != 200 or not (response.mimetype or "").startswith(_TEXT):
        return response
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"] and (response.content_length or 0) > _WORTH_IT:
        response.direct_passthrough = False
        response.set_data(gzip.compress(response.get_data(), compresslevel=6, mtime=0))
        response.content_encoding = "gzip"
        if tag := response.get_etag()[0]:
            response.set_etag(tag, weak=True)
    return response
