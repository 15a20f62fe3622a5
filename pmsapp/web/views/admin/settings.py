"""The admin's page for the fleet's settings."""

from dataclasses import asdict

from flask import Blueprint, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import last_author
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.register.policy import POLICY, load_policy, save_policy
from pmsapp.saving.typed import typed_batch
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form
from pmsapp.web.inputs import flatten, sections_of, texts
from pmsapp.web.page import current_page

blueprint = Blueprint("settings", __name__)

SAVED = Text("settings.saved", "The settings are saved.")

_SECTIONS = sections_of(POLICY)
_FIELDS = flatten(_SECTIONS)


@blueprint.route("/admin/settings", methods=["GET", "POST"])
@allow(Need.ADMIN, on_board=Need.NOBODY)
def page() -> ResponseReturnValue:
    current = current_page()
    form = Form.editing(texts(asdict(current.policy), _FIELDS))

    def save(session: Session) -> Done:
        author = last_author(session, "settings", None)
        stored = texts(asdict(load_policy(session)), _FIELDS)
        form.require_unchanged(stored, author)
        save_policy(session, typed_batch(POLICY, {0: form.row(_FIELDS)}), current.submission())
        return Done(url_for(".page"), SAVED())

    return form.attempt(save) or form.show(
        "form.html", title=_("Settings"), sections=_SECTIONS, cancel=None
    )
