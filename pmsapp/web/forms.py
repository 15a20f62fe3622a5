"""A form's round trip: what was typed, what was wrong with it, and whether it came too late."""

import json
import logging
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from flask import flash, redirect, request
from sqlalchemy.orm import Session
from werkzeug.wrappers import Response

from pmsapp.core.errors import (
    ConflictError,
    DatabaseUnavailableError,
    FieldError,
    InputError,
    PmsError,
    Remark,
)
from pmsapp.i18n.message import Message, Plural, Text, sentences
from pmsapp.saving.batches import Summary
from pmsapp.web.inputs import Input
from pmsapp.web.page import current_page

# They travel in the cookie, which browsers drop beyond 4 kB.
_MOST_WARNINGS, _LONGEST_MESSAGE = 4, 320

ABOUT_ROW = Text("form.about_row", "{name}: {text}")
CHANGED_AND_SHOWN = Text("form.changed_and_shown", "Somebody changed this to '{value}', as shown.")
EMPTIED_AND_SHOWN = Text("form.emptied_and_shown", "Somebody emptied this, as shown.")
CHANGED_TOO = Text("form.changed_too", "Somebody changed this to '{value}'. Yours is shown here.")
EMPTIED_TOO = Text("form.emptied_too", "Somebody emptied this. Yours is shown here.")
CHANGED_BY = Text("form.changed_by", "{user} changed this while you were editing it.")
CHANGED_BY_SOMEBODY = Text("form.changed", "Somebody changed this while you were editing it.")
CHECK_MARKED = Text("form.check_marked", "Check the marked fields, then save again.")
CHOOSE_SHIP = Text("form.choose_ship", "Choose the ship.")
SEND_AGAIN = Text("form.send_again", "If this is right, send the form again as it is.")
MORE_WARNINGS = Plural(
    "form.more_warnings",
    "There was {count} more such warning.",
    "There were {count} more such warnings.",
)

FieldOf = Callable[[Remark], str | None]


@dataclass(frozen=True)
class Done:
    url: str
    message: Message
    warnings: Sequence[Message] = ()


def warnings_of(summary: Summary, names: Mapping[int, str] | None = None) -> list[Message]:
    """`names` says what each row is, where a form has several."""
    said = [
        ABOUT_ROW(name=names[remark.row or 0], text=remark.text) if names else remark.text
        for remark in summary.remarks
    ]
    return list(dict.fromkeys([*summary.consequences, *said]))


class Form:
    """`values` are the initial ones, or what was typed once the form has been sent."""

    def __init__(
        self, initial: Mapping[str, str] | None = None, *, sent: bool | None = None
    ) -> None:
        self.sent = request.method == "POST" if sent is None else sent
        self.errors: dict[str, Message] = {}
        self.problems: list[Message] = []
        """Faults that belong to no one field."""
        self.links: list[tuple[Message, str]] = []
        """(text, address) of the entries that a conflict is about."""
        self.status = 200
        if self.sent:
            typed = request.form if request.method == "POST" else request.args
            self.values = {
                name: "|".join(values).replace("\r\n", "\n") for name, values in typed.lists()
            }
        else:
            self.values = dict(initial or {})
        self.values.setdefault("nonce", uuid.uuid4().hex)

    @classmethod
    def editing(cls, stored: Mapping[str, str]) -> Self:
        """A form that remembers what it showed, for `require_unchanged`."""
        return cls({**stored, "shown": json.dumps(dict(stored))})

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def row(self, fields: Iterable[Input]) -> dict[str, str]:
        """A browser sends nothing for a box that is not ticked."""
        return {f.name: self[f.name] or ("no" if f.widget == "checkbox" else "") for f in fields}

    def entry_id(self, key: str = "") -> str:
        """The same each time this copy of the form is sent, so that a double click adds nothing."""
        return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{self['nonce']} {key}"))

    def require_unchanged(self, stored: Mapping[str, str], changed_by: str | None) -> None:
        """Refuse if the record is no longer as it was shown.

        The form then shows both people's changes together, and saving again confirms them.
        """
        shown = self._shown()
        theirs = [name for name, value in stored.items() if shown.get(name) != value]
        sent_twice = all(
            value in (self[name], "".join(self[name].split()).replace(",", "."))
            for name, value in stored.items()
        )
        if not theirs or sent_twice:
            return
        for name in theirs:
            now = stored[name]
            if self[name] == shown.get(name):
                self.values[name] = stored[name]
                self.errors[name] = CHANGED_AND_SHOWN(value=now) if now else EMPTIED_AND_SHOWN()
            elif self[name] != stored[name]:
                self.errors[name] = CHANGED_TOO(value=now) if now else EMPTIED_TOO()
        self.values["shown"] = json.dumps(dict(stored))
        who = CHANGED_BY(user=changed_by) if changed_by else CHANGED_BY_SOMEBODY()
        raise ConflictError(sentences(who, CHECK_MARKED()))

    def confirm(self, doubts: Sequence[Message]) -> None:
        """Hold back what is allowed but is probably a typing error, until it is sent again."""
        mark = str(uuid.uuid5(uuid.NAMESPACE_OID, repr(list(doubts))))
        if doubts and self["confirmed"] != mark:
            self.values["confirmed"] = mark
            self.problems += doubts
            raise PmsError(SEND_AGAIN())

    def attempt(
        self, save: Callable[[Session], Done], field_of: FieldOf = lambda remark: remark.column
    ) -> Response | None:
        """Save in one transaction, if the form was sent. None means: show the form."""
        if not self.sent:
            return None
        try:
            with current_page().write() as session:
                done = save(session)
        except PmsError as error:
            self.refuse(error, field_of)
            return None
        return announce(done)

    def show(self, template: str, **content: object) -> tuple[str, int]:
        return current_page().render(template, form=self, **content), self.status

    def refuse(self, error: PmsError, field_of: FieldOf = lambda remark: remark.column) -> None:
        self.status = 422
        if isinstance(error, InputError):
            for remark in error.errors:
                self._note(field_of(remark), remark.text)
        elif isinstance(error, FieldError):
            self._note(error.field, error.message)
        elif isinstance(error, ConflictError):
            self.status = 409
            self._note(None, error.message)
            self.values["nonce"] = uuid.uuid4().hex
        else:
            self.status = 503 if isinstance(error, DatabaseUnavailableError) else 422
            if self.status == 503:
                logging.getLogger(__name__).error("%s", error)
            self._note(None, error.message)

    def _note(self, field: str | None, text: Message) -> None:
        if field:
            self.errors.setdefault(field, text)
        elif text not in self.problems:
            self.problems.append(text)

    def _shown(self) -> dict[str, str]:
        try:
            shown = json.loads(self["shown"])
        except (ValueError, RecursionError):
            return {}
        return shown if isinstance(shown, dict) else {}


def announce(done: Done) -> Response:
    flash(str(done.message)[:_LONGEST_MESSAGE], "success")
    for warning in done.warnings[:_MOST_WARNINGS]:
        flash(str(warning)[:_LONGEST_MESSAGE], "warning")
    if (more := len(done.warnings) - _MOST_WARNINGS) > 0:
        flash(str(MORE_WARNINGS(count=more)), "warning")
    return redirect(done.url, 303)


def local_url(url: str | None, otherwise: str) -> str:
    """A place to return to, but never on another site."""
    ours = url and url.startswith("/") and url[1:2] != "/" and "\\" not in url and url.isprintable()
    return url if url and ours else otherwise
