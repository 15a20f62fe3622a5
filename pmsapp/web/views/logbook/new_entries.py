"""Saving a form's new log entries, when the form may have been sent before or overtaken."""

from collections.abc import Iterable, Mapping

from flask import url_for
from sqlalchemy.orm import Session

from pmsapp.core.errors import ConflictError, SentBeforeError
from pmsapp.core.frames import Record
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import KINDS, EntryKind
from pmsapp.logbook.queries import newest_seq
from pmsapp.saving.batches import Summary
from pmsapp.saving.typed import Row, save_rows
from pmsapp.web.forms import Form
from pmsapp.web.page import current_page

SENT_BEFORE = Text(
    "new_entries.sent_before",
    "This form was sent before and made the entries below. They have other values, or have been "
    "withdrawn since. To fix one, open it and correct it. Saving here again adds further entries.",
)
OVERTAKEN = Text(
    "new_entries.overtaken",
    "These came in after this page was opened. Save again only if yours is still wanted.",
)
ENTRY = Text("new_entries.entry", "{kind}: {about:commas}. Entered by {author}.")
WITHDRAWN_ENTRY = Text(
    "new_entries.withdrawn_entry", "{kind}: {about:commas}. Entered by {author}, and now withdrawn."
)

_ABOUT_JOBS = [kind for kind in KINDS if kind.subject == "job"]


def save_entries(
    session: Session, form: Form, kind: EntryKind, rows: Mapping[int, Row], keys: Iterable[str]
) -> Summary:
    """`keys` give the ids of all the entries that this form can make, whatever is ticked.

    Sent again as it was, it stores nothing. After Back and an edit, the user must choose.
    """
    query = browsing.latest_entries(kind, browsing.Selection())
    earlier = browsing.fetch(session, browsing.among(query, kind, list(map(form.entry_id, keys))))
    ids = {row["id"] for row in rows.values()}
    links = [_link(kind, entry) for entry in earlier]
    if any(entry["withdrawn"] or entry["origin"] not in ids for entry in earlier):
        form.links = links
        raise ConflictError(SENT_BEFORE())
    try:
        summary = save_rows(session, kind, rows, current_page().submission())
    except SentBeforeError:
        form.links = links
        raise ConflictError(SENT_BEFORE()) from None
    if not summary.batches[0].rows.empty:
        current_page().heard(session)
    return summary


def seen_now(session: Session) -> str:
    """Return a form's `seen` field: the number of the newest entry of each kind about jobs."""
    return " ".join(str(newest_seq(session, kind)) for kind in _ABOUT_JOBS)


def refuse_if_overtaken(
    session: Session,
    form: Form,
    kinds: Iterable[EntryKind],
    rows: Iterable[tuple[str, Row]],
    keys: Iterable[str],
) -> None:
    """`rows` are (machine and job, row). Somebody else may have dealt with that job meanwhile."""
    ours = set(map(form.entry_id, keys))
    places = {(job, row["position"]) for job, row in rows}
    typed = [int(n) for n in form["seen"].split() if n.isascii() and n.isdigit() and len(n) < 10]
    seen = dict(zip(_ABOUT_JOBS, typed, strict=False))

    def overlaps(entry: Record) -> bool:
        job, position = f"{entry['engine_id']}-{entry['job_id']}", entry["position"]
        if position is None:
            return any(job == place[0] for place in places)
        return bool({(job, str(position)), (job, "")} & places)

    form.links = [
        _link(kind, entry)
        for kind in kinds
        for entry in browsing.arrived_after(session, kind, seen.get(kind, 0))
        if entry["uuid"] not in ours and overlaps(entry)
    ]
    if form.links:
        form.values["seen"] = seen_now(session)
        raise ConflictError(OVERTAKEN())


def _link(kind: EntryKind, entry: Record) -> tuple[Message, str]:
    about = [entry[name] for name in kind.naming if name != "ship" and entry[name]]
    if entry.get("position"):
        about.append(phrase("position {position}", position=entry["position"]))
    text = WITHDRAWN_ENTRY if entry["withdrawn"] else ENTRY
    url = url_for("logbook.entry", table=kind.name, origin=entry["origin"])
    return text(kind=kind.entry_title, about=[*about, entry["date"]], author=entry["author"]), url
