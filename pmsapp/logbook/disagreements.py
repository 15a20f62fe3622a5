"""Where the logbook disagrees with itself or with the register.

They are worked out from the entries and never stored, so every copy finds the same ones, and one
that a correction has mended is gone.
"""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.bulk import read_frame
from pmsapp.frames import Record, day_number, look_up, rows
from pmsapp.logbook.browsing import entry_history
from pmsapp.logbook.hours_checks import find_disputes
from pmsapp.logbook.models import EngineEntry, Failure, Ruling, StockCount
from pmsapp.logbook.queries import is_superseded, standing
from pmsapp.logbook.submission import IMPORT
from pmsapp.logbook.tables import FAILURES, HOURS, LOG_TABLES, STOCK, LogTable
from pmsapp.register.copies import linked_ships
from pmsapp.register.queries import Register

_KEYS = uuid.UUID("0b6f1f0e-52f4-4c0d-8a51-3b1f6c7d9e21")
# A failure at 3 a.m. is put on either day.
_TWIN_DAYS = 1
# A ship's date may be ahead of the office's.
_DAYS_AHEAD = 1
_WRONG_CLOCK = "The clock was probably wrong. It counts as it is dated."


class Kind(StrEnum):
    """Most harmful first."""

    HOURS = "Hours that contradict each other"
    FUTURE = "Dated in the future"
    RIVALS = "Two versions of one entry"
    TWINS = "One failure reported twice?"
    RETIRED = "Entry for something retired"


@dataclass(frozen=True)
class Disagreement:
    kind: Kind
    key: str
    ship_id: int
    sides: tuple[tuple[str, int], ...]
    """The table and seq of each revision in question. Of two versions, the first stands."""
    text: str


def find_disagreements(session: Session, register: Register, today: date) -> list[Disagreement]:
    """Those of the register's ships that the office has not settled."""
    # By ship, since a package may bring rulings, and speaks for its own ship alone.
    rulings = session.execute(sa.select(Ruling.ship_id, Ruling.disagreement))
    settled = {(ship_id, key) for ship_id, key in rulings}
    # Written in one place, an entry meets the others as it is saved, and is refused then.
    merged = register.engines[register.engines["ship_id"].isin(linked_ships(session))]
    found = [
        *_twins(session, register, settled),
        *_misplaced(session, register, merged, today),
        *(_rivals(session, register) if len(merged) else ()),
        *(_future_counts(session, register, today) if len(merged) else ()),
    ]
    unsettled = [each for each in found if (each.ship_id, each.key) not in settled]
    # No ruling makes a wrong reading right.
    unsettled += _contradictions(session, merged) if len(merged) else ()
    return sorted(unsettled, key=lambda each: (list(Kind).index(each.kind), each.sides))


def _key(kind: Kind, *parts: object) -> str:
    return str(uuid.uuid5(_KEYS, " ".join([kind.name, *sorted(map(str, parts))])))


def _contradictions(session: Session, engines: pd.DataFrame) -> list[Disagreement]:
    found = {}
    for conflict in find_disputes(session, engines):
        if conflict.other:
            sides = ((conflict.table, conflict.seq), conflict.other)
            key, ship_id = _key(Kind.HOURS, *sides), int(engines["ship_id"][conflict.engine_id])
            text = f"{conflict.text} Until then, due work goes by the higher hours."
            found[key] = Disagreement(Kind.HOURS, key, ship_id, sides, text)
    return list(found.values())


def _rivals(session: Session, register: Register) -> Iterator[Disagreement]:
    text = "It was changed in two places, each unaware of the other. The first one here counts."
    for table in LOG_TABLES:
        model = table.model
        forks = (
            sa.select(model.origin)
            .where(model.revision > sa.literal_column("0"))
            .group_by(model.origin, model.supersedes)
            .having(sa.func.count() > 1)
        )
        for origin in set(session.scalars(forks)):
            history = entry_history(session, table, origin)
            head = history[-1]
            for rival in _overruled(table, history) if _is_ours(register, head) else ():
                sides = ((table.name, head["seq"]), (table.name, rival["seq"]))
                key = _key(Kind.RIVALS, rival["uuid"])
                yield Disagreement(Kind.RIVALS, key, head["ship_id"], sides, text)


def _is_ours(register: Register, entry: Record) -> bool:
    return entry["ship_id"] in register.ships.index


def _overruled(table: LogTable, history: list[Record]) -> Iterator[Record]:
    """The last revision of each branch that lost, unless the winning one has said the same."""

    def says(revision: Record) -> list[object]:
        return [] if revision["withdrawn"] else [revision[name] for name in table.content]

    by_uuid = {revision["uuid"]: revision for revision in history}
    winning = [history[-1]]
    while parent := winning[-1]["supersedes"]:
        winning.append(by_uuid[parent])
    replaced = {revision["supersedes"] for revision in history}
    for leaf in history[:-1]:
        later = [says(won) for won in winning if won["revision"] >= leaf["revision"]]
        if leaf["uuid"] not in replaced and says(leaf) not in later:
            yield leaf


def _twins(
    session: Session, register: Register, settled: set[tuple[int, str]]
) -> Iterator[Disagreement]:
    text = "Both count as failures. If they are one, keep the better report."
    reports = standing(session, Failure, ("part_id", "position", "origin"), register.engines.index)
    near = pd.concat(
        reports.assign(day=reports["day"] + shift) for shift in range(-_TWIN_DAYS, _TWIN_DAYS + 1)
    )
    pairs = reports.merge(near, on=["engine_id", "part_id", "day"], suffixes=("", "_other"))
    apart = (pairs["position"] - pairs["position_other"]).abs() > 0
    pairs = pairs[~apart & (pairs["seq"] != pairs["seq_other"])]
    if pairs.empty:
        return
    query = sa.select(Failure.origin, Failure.recorded_at, Failure.channel)
    # Not revision 0: where both sides have used one id, each has its own.
    written = read_frame(session, query.order_by(Failure.recorded_at))
    first = written.drop_duplicates("origin").set_index("origin")
    pairs = pairs.join(first, on="origin").join(first.add_suffix("_other"), on="origin_other")
    together = pairs["recorded_at"] == pairs["recorded_at_other"]
    later = pairs["recorded_at"] > pairs["recorded_at_other"]
    # Two rows of one file are meant as two failures.
    later |= together & pairs["channel"].ne(IMPORT) & (pairs["origin"] > pairs["origin_other"])
    questioned = set()
    for pair in rows(pairs[later].sort_values(["recorded_at_other", "origin_other"])):
        key = _key(Kind.TWINS, pair.origin, pair.origin_other)
        ship_id = int(register.engines["ship_id"][pair.engine_id])
        if (ship_id, key) not in settled and pair.origin not in questioned:
            questioned.add(pair.origin)
            sides = ((FAILURES.name, pair.seq_other), (FAILURES.name, pair.seq))
            yield Disagreement(Kind.TWINS, key, ship_id, sides, text)


def _misplaced(
    session: Session, register: Register, merged: pd.DataFrame, today: date
) -> Iterator[Disagreement]:
    """Entries that the register or the calendar has no place for."""
    engines, components, jobs = register.engines, register.components, register.jobs
    suspect = engines["retired"].notna() | engines.index.isin(merged.index)
    suspect |= engines.index.isin(components.loc[components["retired"].notna(), "engine_id"])
    suspect |= engines["model_id"].isin(jobs.loc[jobs["retired"].notna(), "model_id"])
    for table in LOG_TABLES if suspect.any() else ():
        if not issubclass(table.model, EngineEntry):
            continue
        columns = ["uuid", "channel", *(n for n in table.key if n not in ("engine_id", "date"))]
        entries = standing(session, table.model, columns, engines.index[suspect])
        entries["text"] = _retirements(register, table, entries)
        future = entries["day"] > day_number(today) + _DAYS_AHEAD
        entries.loc[future, "text"] = _WRONG_CLOCK
        for entry in rows(entries.assign(future=future).dropna(subset="text")):
            kind = Kind.FUTURE if entry.future else Kind.RETIRED
            ship_id, sides = int(engines["ship_id"][entry.engine_id]), ((table.name, entry.seq),)
            yield Disagreement(kind, _key(kind, entry.uuid), ship_id, sides, entry.text)


def _future_counts(session: Session, register: Register, today: date) -> Iterator[Disagreement]:
    """Stock belongs to no engine, so `_misplaced` does not see it."""
    query = sa.select(StockCount.ship_id, StockCount.seq, StockCount.uuid).where(
        StockCount.date > today + timedelta(days=_DAYS_AHEAD),
        ~StockCount.withdrawn,
        ~is_superseded(StockCount.__table__),
    )
    for ship_id, seq, id_ in session.execute(query):
        if ship_id in register.ships.index:
            key = _key(Kind.FUTURE, id_)
            yield Disagreement(Kind.FUTURE, key, ship_id, ((STOCK.name, seq),), _WRONG_CLOCK)


def _retirements(register: Register, table: LogTable, entries: pd.DataFrame) -> "pd.Series[str]":
    """For each entry, what it is about that is out of service; missing if nothing is."""
    retired = {"engine": look_up(entries, _by(register.engines, "engine_id"), ["engine_id"])}
    texts = pd.Series(None, index=entries.index, dtype="str")
    if "job_id" in entries:
        retired["job"] = look_up(entries, _by(register.jobs, "job_id"), ["job_id"])
        entries = entries.assign(part_id=retired["job"]["part_id"])
    if "position" in entries:
        key, places = ["engine_id", "part_id"], register.components.assign(known=1)
        one = look_up(entries, places.astype({"position": float}), [*key, "position"])
        # Without a position it is about any of them, so about the last to go.
        last = places.sort_values("retired").drop_duplicates(key, keep="last")
        retired["component"] = one.where(entries["position"].notna(), look_up(entries, last, key))
        texts[retired["component"]["known"].isna()] = (
            "The register no longer has this position on this engine, so the entry counts for "
            "nothing. Correct the entry or the register."
        )
    # A last reading, or history, is often dated on the very day of retirement.
    on_the_day = entries["channel"].ne(IMPORT) & (table is not HOURS)
    for noun, found in reversed(retired.items()):
        day = found["retired"]
        late = (entries["date"] > day) | (on_the_day & (entries["date"] == day))
        texts[late] = [
            f"The {noun} is retired from {when:%Y-%m-%d}, so it is on no due list. If it is still "
            "in use, change the register."
            for when in day[late]
        ]
    return texts


def _by(frame: pd.DataFrame, id_name: str) -> pd.DataFrame:
    return frame.reset_index(names=id_name)
