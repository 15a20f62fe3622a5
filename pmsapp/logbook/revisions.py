"""What each incoming row does to the logbook: add, correct, withdraw, or nothing."""

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.errors import SentBeforeError
from pmsapp.core.frames import (
    Arrays,
    Mask,
    arrays_of,
    by_id,
    cells_at,
    differing_cells,
    frame_of,
    ints,
    records,
    same_values,
    take,
    text,
)
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook import messages
from pmsapp.logbook.identity import NEW, entry_uuids, identify, load_revisions, random_uuids
from pmsapp.logbook.kinds import EntryKind, Owner
from pmsapp.logbook.moved_rows import check_duplicates, check_new_rows
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.reliability.arrays import Ints


def plan_revisions(
    session: Session,
    table: EntryKind,
    batch: Batch,
    engine_ships: "pd.Series[int]",
    submission: Submission,
    seen: set[str],
) -> None:
    """Keep the rows that change the logbook, each as the whole revision to append.

    `seen` has the entries that earlier files of this submission hold, and gains this file's.
    """
    batch.rows["id_uuid"] = text(
        entry_uuids(batch.rows["ship_id"], batch.rows["id"]), batch.rows.index
    )
    _check_repeats(table, batch)
    incoming = batch.rows
    owner, ids = table.owner.value, np.asarray(incoming["id_uuid"])
    has_id = pd.notna(ids)
    revisions = load_revisions(session, table, incoming[owner].unique().tolist(), ids[has_id])
    if table.owner is Owner.MACHINE:
        revisions["ship_id"] = by_id(engine_ships, revisions[owner])
    later_ids = np.where(ints(revisions["revision"]) > 0, revisions["given_id"], np.nan)
    revisions["id_uuid"] = text(entry_uuids(revisions["ship_id"], later_ids))
    compared = [name for name in table.content if name in batch.given or name.endswith("_id")]
    entry = identify(incoming, revisions, table, compared, submission.channel)
    known, head = entry != NEW, _last(revisions, entry)
    batch.refuse(
        known & _differ(incoming, revisions, head, ["ship_id"]),
        "id",
        messages.ID_OF_ANOTHER_SHIP(),
    )
    twice = known & pd.Index(entry).duplicated()
    batch.refuse(twice, "id", messages.SAME_ENTRY_TWICE())
    check_new_rows(table, batch, revisions, entry, compared)
    if submission.intent is Intent.ADD:
        check_duplicates(table, batch, revisions, entry)

    origin = cells_at(revisions["origin"], head)
    stays_withdrawn = np.append(revisions["withdrawn"], False)[head]
    withdraws = incoming["withdrawn"].to_numpy() & ~stays_withdrawn
    edited = _edited(incoming, revisions, entry, compared, submission)
    if submission.intent is Intent.MERGE and edited.any():
        # An export from before a correction must not undo it.
        elsewhere = revisions[revisions["channel"] != submission.channel]
        said = same_values(incoming.assign(entry=entry), elsewhere, ["entry", *compared])
        outdated = edited & ~stays_withdrawn & ~withdraws & np.isin(*said)
        batch.warn(outdated, None, messages.STAYS_CORRECTED())
        edited &= ~outdated
    corrects = edited & ~stays_withdrawn & ~withdraws
    if corrects.any():
        batch.refuse(
            corrects & text(origin).isin(seen).to_numpy(), "date", messages.FILES_DISAGREE()
        )
    gains_id = known & ~stays_withdrawn & has_id & pd.isna(cells_at(revisions["given_id"], head))
    if gains_id.any():
        gains_id &= ~incoming["id_uuid"].isin(revisions["uuid"]).to_numpy()
    batch.warn(edited & stays_withdrawn, None, messages.STAYS_WITHDRAWN())
    batch.warn(withdraws & ~known, "withdrawn", messages.NOTHING_TO_WITHDRAW())
    if submission.intent is Intent.MERGE and corrects.any():
        _warn_of_corrections(batch, revisions.iloc[head[corrects]], corrects, compared)

    changes = (corrects | gains_id) & ~withdraws
    written = ~known | changes | withdraws
    batch.tally.added += int((~known & ~withdraws).sum())
    batch.tally.changed += int(changes.sum())
    batch.tally.withdrawn += int(withdraws.sum())
    batch.tally.stay_withdrawn += int(stays_withdrawn.sum())
    batch.tally.unchanged += int((~written & ~stays_withdrawn).sum())

    rows = take(arrays_of(incoming), written)
    head, known, corrects, gains_id = (of[written] for of in (head, known, corrects, gains_id))
    for name in table.content if known.any() else ():
        # A column that the file lacks keeps its value, and a withdrawal changes nothing else.
        takes_stored = known & (~corrects if name in compared else True)
        rows[name][takes_stored] = np.asarray(revisions[name])[head[takes_stored]]
    rows |= _lineage(rows, revisions, head, gains_id)
    seen.update(origin[entry != NEW], rows["origin"])
    batch.rows = frame_of(rows, incoming.index[written])


def _lineage(rows: Arrays, revisions: pd.DataFrame, head: Ints, gains_id: Mask) -> Arrays:
    """The columns that place each row after its `head`, or at the start of a new entry."""
    new = head < 0
    uuids = rows["id_uuid"].copy()
    fresh = ~new | pd.isna(uuids)
    uuids[fresh] = random_uuids(int(fresh.sum()))
    return {
        "uuid": uuids,
        "origin": np.where(new, uuids, cells_at(revisions["origin"], head)),
        "supersedes": cells_at(revisions["uuid"], head),
        "revision": np.append(revisions["revision"], -1)[head] + 1,
        "given_id": np.where(new | gains_id, rows["id"], cells_at(revisions["given_id"], head)),
    }


def _check_repeats(table: EntryKind, batch: Batch) -> None:
    if len(batch.rows) < 2:
        return
    has_id = batch.rows["id_uuid"].notna()
    if (has_id & batch.rows["id_uuid"].duplicated()).any():
        without_id = batch.rows[~has_id]
        batch.rows = batch.rows[has_id]
        batch.refuse_repeats(["id_uuid"], "id")
        batch.rows = pd.concat([batch.rows, without_id])
    batch.rows = batch.rows.sort_index()
    batch.drop_refused()
    batch.warn(batch.rows.duplicated([*table.content, "id_uuid"]), None, messages.IDENTICAL_ROW())


def _last(revisions: pd.DataFrame, entry: Ints, among: "pd.Series[bool] | None" = None) -> Ints:
    """Where each entry's last revision is, or its last `among` some; -1 if it has none."""
    rows = np.flatnonzero(revisions["latest"] if among is None else among)
    # One more, which answers for NEW.
    last = np.full(len(revisions) + 1, -1)
    np.maximum.at(last, ints(revisions["entry"])[rows], rows)
    return last[entry]


def _differ(
    incoming: pd.DataFrame, revisions: pd.DataFrame, rows: Ints, columns: list[str]
) -> Mask:
    """Where a row differs from its revision, or has none."""
    found = rows < 0
    for name in columns if not found.all() else ():
        found |= differing_cells(np.asarray(incoming[name]), np.asarray(revisions[name])[rows])
    return found


def _edited(
    incoming: pd.DataFrame,
    revisions: pd.DataFrame,
    entry: Ints,
    compared: list[str],
    submission: Submission,
) -> Mask:
    known: Mask = entry != NEW
    if not known.any():
        return known
    if submission.intent is Intent.ADD:
        first = _last(revisions, entry, revisions["revision"] == 0)
        if (other := known & _differ(incoming, revisions, first, compared)).any():
            raise SentBeforeError(incoming.index[other].tolist())
        return np.zeros_like(known)
    head = _last(revisions, entry)
    edited = known & _differ(incoming, revisions, head, compared)
    if submission.intent is Intent.CORRECT or not edited.any():
        return edited
    # A row sent again as it last came must not undo a correction made elsewhere since.
    last_sent = _last(revisions, entry, revisions["channel"] == submission.channel)
    # Without its id, a row cannot move an entry back from where its id has moved it.
    moved = incoming["id"].isna().to_numpy() & _differ(incoming, revisions, head, ["date"])
    return edited & _differ(incoming, revisions, last_sent, compared) & ~moved


def _warn_of_corrections(
    batch: Batch, heads: pd.DataFrame, corrects: Mask, compared: list[str]
) -> None:
    before, after = records(heads[compared]), records(batch.rows.loc[corrects, compared])
    for row, old, new in zip(batch.rows.index[corrects], before, after, strict=True):
        changes = [
            _change(name, old[name], new[name]) for name in compared if old[name] != new[name]
        ]
        batch.warn_row(row, None, sentences(messages.CORRECTS_ENTRY(date=old["date"]), *changes))


def _change(column: str, old: object, new: object) -> Message:
    if column.endswith("_id"):
        return messages.NAME_CHANGED(name=column.removesuffix("_id"))
    if isinstance(new, bool):
        return (messages.SWITCHED_ON if new else messages.SWITCHED_OFF)(name=column)
    old, new = (messages.QUOTED(text=v) if isinstance(v, str) else v for v in (old, new))
    if old is None:
        return messages.VALUE_ADDED(name=column, new=new)
    if new is None:
        return messages.VALUE_REMOVED(name=column, old=old)
    return messages.VALUE_CHANGED(name=column, old=old, new=new)
