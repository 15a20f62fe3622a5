"""What each incoming row does to the logbook: add, correct, withdraw, or nothing."""

import uuid
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.batch import Batch
from pmsapp.errors import SentBeforeError
from pmsapp.frames import differing_rows, differs, records, same_values, text
from pmsapp.logbook.doubles import check_new_rows, check_twins
from pmsapp.logbook.identity import entry_uuids, identify, load_revisions
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.logbook.tables import LogTable


def plan_revisions(
    session: Session,
    table: LogTable,
    batch: Batch,
    engine_ships: "pd.Series[int]",
    submission: Submission,
    seen: set[str],
) -> None:
    """Keep the rows that change the logbook, each as the whole revision to append.

    `seen` has the entries that earlier files of this submission hold, and gains this file's.
    """
    batch.rows["id_uuid"] = entry_uuids(batch.rows["ship_id"], batch.rows["id"])
    _check_repeats(table, batch)
    incoming = batch.rows
    owner = table.key[0]
    revisions = load_revisions(
        session, table, incoming[owner].unique().tolist(), incoming["id_uuid"].dropna().tolist()
    )
    if owner == "engine_id":
        revisions["ship_id"] = revisions[owner].map(engine_ships)
    revisions["id_uuid"] = entry_uuids(
        revisions["ship_id"], revisions["given_id"].where(revisions["revision"] > 0)
    )
    compared = [name for name in table.content if name in batch.given or name.endswith("_id")]
    origin = identify(incoming, revisions, table, compared, submission.channel)
    head = _latest(revisions, origin)
    known = origin.notna()
    batch.refuse(
        known & (head["ship_id"] != incoming["ship_id"]),
        "id",
        "This id belongs to another ship's entry. Correct the ship, or give the row another id.",
    )
    batch.refuse(known & origin.duplicated(), "id", "An earlier row is this same entry. Keep one.")
    check_new_rows(table, batch, revisions, origin, compared)
    if submission.intent is Intent.ADD:
        check_twins(table, batch, revisions, origin)

    stays_withdrawn = head["withdrawn"].eq(True)
    withdraws = incoming["withdrawn"] & ~stays_withdrawn
    edited = known & _edited(incoming, head, revisions, origin, compared, submission)
    if submission.intent is Intent.MERGE and edited.any():
        # An export from before a correction must not undo it.
        elsewhere = revisions[revisions["channel"] != submission.channel]
        said = same_values(incoming.assign(origin=origin), elsewhere, ["origin", *compared])
        outdated = edited & ~stays_withdrawn & ~withdraws & np.isin(*said)
        batch.warn(
            outdated, None, "The entry said this before it was corrected, and stays corrected."
        )
        edited &= ~outdated
    corrects = edited & ~stays_withdrawn & ~withdraws
    batch.refuse(
        corrects & origin.isin(seen),
        "date",
        "Another file of this import has this entry with other values. Keep one; or if they are "
        "two entries, put them in one file or give each an id.",
    )
    gains_id = known & ~stays_withdrawn & incoming["id"].notna() & head["given_id"].isna()
    gains_id &= ~incoming["id_uuid"].isin(revisions["uuid"])
    batch.warn(
        edited & stays_withdrawn,
        None,
        "This entry was withdrawn and stays so. To enter the row anew, give it an id of its own.",
    )
    batch.warn(withdraws & ~known, "withdrawn", "No stored entry matches; it is kept as withdrawn.")
    if submission.intent is Intent.MERGE and corrects.any():
        _warn_of_corrections(batch, head, corrects, compared)

    for name in table.content if known.any() else ():
        # A column that the file lacks keeps its value, and a withdrawal changes nothing else.
        takes_stored = known & (~corrects if name in compared else True)
        kept = head[name].where(takes_stored, incoming[name])
        incoming[name] = kept.astype(incoming[name].dtype)
    fresh = text([str(uuid.uuid4()) for _ in incoming.index], incoming.index)
    incoming["uuid"] = incoming["id_uuid"].where(~known).fillna(fresh)
    incoming["origin"] = origin.fillna(incoming["uuid"])
    seen.update(incoming["origin"])
    incoming["supersedes"] = head["uuid"]
    incoming["revision"] = head["revision"].fillna(-1) + 1
    incoming["given_id"] = head["given_id"].fillna(incoming["id"].where(~known | gains_id))

    changes = (corrects | gains_id) & ~withdraws
    written = ~known | changes | withdraws
    batch.tally.added += int((~known & ~withdraws).sum())
    batch.tally.changed += int(changes.sum())
    batch.tally.withdrawn += int(withdraws.sum())
    batch.tally.stay_withdrawn += int(stays_withdrawn.sum())
    batch.tally.unchanged += int((~written & ~stays_withdrawn).sum())
    batch.rows = incoming[written]


def _check_repeats(table: LogTable, batch: Batch) -> None:
    has_id = batch.rows["id_uuid"].notna()
    if (has_id & batch.rows["id_uuid"].duplicated()).any():
        without_id = batch.rows[~has_id]
        batch.rows = batch.rows[has_id]
        batch.refuse_repeats(["id_uuid"], "id")
        batch.rows = pd.concat([batch.rows, without_id])
    batch.rows = batch.rows.sort_index()
    batch.drop_refused()
    batch.warn(
        batch.rows.duplicated([*table.content, "id_uuid"]),
        None,
        "This row is identical to an earlier one. Both count; withdraw one if it is a mistake.",
    )


def _latest(revisions: pd.DataFrame, origin: "pd.Series[Any]") -> pd.DataFrame:
    latest = revisions.drop_duplicates("origin", keep="last").set_index("origin")
    return latest.reindex(origin).set_axis(origin.index)


def _edited(
    incoming: pd.DataFrame,
    head: pd.DataFrame,
    revisions: pd.DataFrame,
    origin: "pd.Series[Any]",
    compared: list[str],
    submission: Submission,
) -> "pd.Series[bool]":
    if submission.intent is Intent.CORRECT:
        return differing_rows(incoming, head, compared)
    if submission.intent is Intent.ADD:
        first = _latest(revisions[revisions["revision"] == 0], origin)
        if (other := origin.notna() & differing_rows(incoming, first, compared)).any():
            raise SentBeforeError(incoming.index[other].tolist())
        return pd.Series(False, index=incoming.index)
    # A row sent again as it last came must not undo a correction made elsewhere since.
    last_sent = _latest(revisions[revisions["channel"] == submission.channel], origin)
    # Without its id, a row cannot move an entry back from where its id has moved it.
    moved = incoming["id"].isna() & differs(incoming["date"], head["date"])
    return (
        differing_rows(incoming, head, compared)
        & differing_rows(incoming, last_sent, compared)
        & ~moved
    )


def _warn_of_corrections(
    batch: Batch, head: pd.DataFrame, corrects: "pd.Series[bool]", compared: list[str]
) -> None:
    before, after = (records(frame.loc[corrects, compared]) for frame in (head, batch.rows))
    for row, old, new in zip(batch.rows.index[corrects], before, after, strict=True):
        changes = [
            f"another {name.removesuffix('_id')}"
            if name.endswith("_id")
            else f"{name} {_show(old[name])} becomes {_show(new[name])}"
            for name in compared
            if old[name] != new[name]
        ]
        batch.warn_row(row, None, f"Corrects the entry of {old['date']}: {'; '.join(changes)}.")


def _show(value: object) -> str:
    if value is None:
        return "(empty)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return words.number(value)
    return f"'{value}'" if isinstance(value, str) else str(value)
