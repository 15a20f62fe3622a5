"""The OpenAPI description. Spectree's own pages are left out: they load from another site."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from pydantic import BaseModel
from spectree import Response, SecurityScheme, SpecTree
from spectree.models import SecureType, SecuritySchemeData, Server

from pmsapp import __version__
from pmsapp.api.limits import LARGEST_BODY, REQUESTS_PER_MINUTE
from pmsapp.api.shapes import Refusal, Results, Stored
from pmsapp.exports.schedule.files import FORMATS
from pmsapp.saving.sent import MOST_ENTRIES

PREFIX = "/api/v1"
View = TypeVar("View", bound=Callable[..., Any])
Answers = dict[int, tuple[type[BaseModel], str]]

_STORED: Answers = {201: (Stored, "Stored"), 200: (Stored, "Stored before, with the same values")}
ENTRY_ANSWERS: Answers = {**_STORED, 409: (Refusal, "This id is stored with other values")}
PHOTO_ANSWERS: Answers = {**_STORED, 404: (Refusal, "No such report")}
BATCH_ANSWERS: Answers = {200: (Results, "An answer for each entry")}
_REFUSALS = {
    400: "The request cannot be read",
    401: "No valid token",
    403: "Another ship, or a feed's key where a token is needed",
    413: "Too large",
    422: "A field is wrong",
    429: "Too many requests; see Retry-After",
    503: "The database cannot be used just now; send it again later",
}
_BEARER = SecuritySchemeData(type=SecureType.HTTP, scheme="bearer")
_TREE = SpecTree(
    "flask",
    title="pmsapp",
    version=__version__,
    description="A ship's logbook and due work. A token reads and logs for one ship. Limits: "
    f"{LARGEST_BODY // 2**20} MB of JSON, {MOST_ENTRIES} entries a batch, {REQUESTS_PER_MINUTE} "
    "requests a minute for each token.",
    mode="strict",
    annotations=False,
    servers=[Server(url=PREFIX)],
    security_schemes=[SecurityScheme(name="token", data=_BEARER)],
    security={"token": []},
    naming_strategy=lambda model: model.__name__,
    nested_naming_strategy=lambda _, child: child,
)


def described(name: str, answers: Answers, **takes: Any) -> Callable[[View], View]:
    """It only describes: the views read their own input, so as to name each fault plainly."""
    answers = {status: (Refusal, text) for status, text in _REFUSALS.items()} | answers
    by_status: dict[str, Any] = {f"HTTP_{status}": answers[status] for status in sorted(answers)}
    mark = _TREE.validate(
        resp=Response(**by_status), skip_validation=True, operation_id=name, **takes
    )
    return cast("Callable[[View], View]", mark)


def gives(shape: type[BaseModel]) -> Answers:
    """Return the answer of a view that only reads. The shape's docstring describes it."""
    return {200: (shape, (shape.__doc__ or "").strip())}


def openapi() -> dict[str, Any]:
    """Needs the application's context."""
    document: dict[str, Any] = _TREE.spec
    # Spectree knows only JSON and form bodies.
    binary = {"schema": {"type": "string", "format": "binary"}}
    document["paths"]["/failures/{id}/photos"]["post"]["requestBody"] = {
        "required": True,
        "content": {"image/jpeg": binary, "image/png": binary},
    }
    exported = document["paths"]["/export/schedule"]["get"]["responses"]["200"]["content"]
    for format_ in FORMATS.values():
        exported.setdefault(format_.media_type, binary)
    return document
