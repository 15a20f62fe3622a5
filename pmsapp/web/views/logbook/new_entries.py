"""Saving a form's new log entries, when the form may have been sent before or overtaken."""

from collections.abc import Iterable, Mapping

from flask import url_for
from sqlalchemy.orm import Session

from pmsapp.core.errors import ConflictError
from pmsapp.core.frames import Record
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import POSTPONEMENTS, WORK, EntryKind
from pmsapp.logbook.queries import newest_seq
from pmsapp.saving.batches import Summary
from pmsapp.saving.typed import Row, save_rows
from pmsapp.web.forms import Form
from pmsapp.web.page import current_page

_SENT_BEFORE = (
    "This form was sent before, with other values or since withdrawn, and made the entries below. "
    "To mend one, open it and correct it. Saving here again adds further entries."
)
_OVERTAKEN = "These came in after this page was opened. Save again only if yours is still wanted."
_NOUNS = {WORK.name: "signed off", POSTPONEMENTS.name: "postponed"}


def save_entries(
    session: Session, form: Form, table: EntryKind, rows: Mapping[int, Row], keys: Iterable[str]
) -> Summary:
    """`keys` give the ids of all the entries that this form can make, whatever is ticked.

    Sent again as it was, it stores nothing. After Back and an edit, the user must choose.
    """
    query = browsing.latest_entries(table, browsing.Selection())
    earlier = browsing.fetch(session, browsing.among(query, table, list(map(form.entry_id, keys))))
    ids = {row["id"] for row in rows.values()}
    try:
        if any(entry["withdrawn"] or entry["origin"] not in ids for entry in earlier):
            raise ConflictError
        summary = save_rows(session, table, rows, current_page().submission())
    except ConflictError:
        form.links = [_link(table, entry) for entry in earlier]
        raise ConflictError(_SENT_BEFORE) from None
    if not summary.batches[0].rows.empty:
        current_page().heard(session)
    return summary


def seen_now(session: Session) -> str:
    """For a form's `seen` field: how far the work and the postponements reach."""
    return " ".join(str(newest_seq(session, table)) for table in (WORK, POSTPONEMENTS))


def refuse_if_overtaken(
    session: Session,
    form: Form,
    tables: Iterable[EntryKind],
    rows: Iterable[tuple[str, Row]],
    keys: Iterable[str],
) -> None:
    """`rows` are (engine and job, row). Somebody else may have dealt with that job meanwhile."""
    ours = set(map(form.entry_id, keys))
    places = {(job, row["position"]) for job, row in rows}
    typed = [int(n) for n in form["seen"].split() if n.isascii() and n.isdigit() and len(n) < 10]
    seen = dict(zip((WORK, POSTPONEMENTS), typed, strict=False))

    def overlaps(entry: Record) -> bool:
        job, position = f"{entry['engine_id']}-{entry['job_id']}", entry["position"]
        if position is None:
            return any(job == place[0] for place in places)
        return bool({(job, str(position)), (job, "")} & places)

    form.links = [
        _link(table, entry)
        for table in tables
        for entry in browsing.arrived_after(session, table, seen.get(table, 0))
        if entry["uuid"] not in ours and overlaps(entry)
    ]
    if form.links:
        form.values["seen"] = seen_now(session)
        raise ConflictError(_OVERTAKEN)


def _link(table: EntryKind, entry: Record) -> tuple[str, str]:
    what = [entry["engine"], entry.get("job") or entry.get("part")]
    place = f"position {entry['position']}" if entry.get("position") else None
    verb = _NOUNS.get(table.name, "entered")
    text = f"{entry['author']} {verb} {', '.join(filter(None, [*what, place]))} ({entry['date']})"
    url = url_for("logbook.entry", table=table.name, origin=entry["origin"])
    return text + (", now withdrawn" if entry["withdrawn"] else ""), url
