"""Wording the pages: who reads them, and gettext in the templates."""

from contextlib import ExitStack

from flask import Flask, g

from pmsapp.core import batch
from pmsapp.core.json_values import json_value
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.reader import Reader, current_reader, translations, worded_for
from pmsapp.web import labels

FIELD_EMPTY = Text("web.field_empty", "Fill this in.")

ON_A_PAGE = Reader(
    column=lambda name: _("\u201c{label}\u201d", label=labels.label(name)),
    instead={batch.CELL_EMPTY: FIELD_EMPTY},
)
"""A page names fields by their labels, where a file names columns."""


def set_up_language(app: Flask) -> None:
    templates = app.jinja_env
    templates.add_extension("jinja2.ext.i18n")
    templates.policies["ext.i18n.trimmed"] = True
    templates.install_gettext_callables(  # type: ignore[attr-defined]
        lambda english: translations().gettext(english),
        lambda one, many, count: translations().ngettext(one, many, count),
        newstyle=True,
        pgettext=lambda context, english: translations().pgettext(context, english),
    )
    templates.globals["language"] = lambda: current_reader().language
    app.json.default = json_value  # type: ignore[attr-defined]
    app.before_request(_begin)
    app.teardown_request(_end)


def _begin() -> None:
    g.wording = ExitStack()
    g.wording.enter_context(worded_for(ON_A_PAGE))


def _end(_error: BaseException | None) -> None:
    if "wording" in g:
        g.pop("wording").close()
