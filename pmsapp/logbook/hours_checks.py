"""Applying the hours rules to what is stored, and naming the rows at fault."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.frames import by_id, day_number, floats, frame_of, ints, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.i18n.message import Message
from pmsapp.logbook import kinds, messages
from pmsapp.logbook.conflicts import (
    Conflict,
    conflicts_among_entries,
    entry_conflicts,
    most_hours,
    reading_conflicts,
)
from pmsapp.logbook.kinds import EntryKind
from pmsapp.logbook.log import load_log, load_readings
from pmsapp.logbook.meter import timeline_of, total_entries
from pmsapp.logbook.models import EngineEntry
from pmsapp.logbook.queries import highest_readings, standing, standing_arrays
from pmsapp.logbook.submission import DAYS_AHEAD
from pmsapp.register.queries import Register

_TITLES = {kind.name: kind.entry_title for kind in kinds.KINDS}


class InstallationFault(Row):
    """A component that was installed beyond its machine's known hours. It keeps its index."""

    engine_id: int
    text: Message
    refused: bool
    """The machine cannot have run so much since its last reading."""


def find_conflicts(
    session: Session,
    engines: pd.DataFrame,
    new: Mapping[str, set[int]],
    disputes: Collection[Conflict] = (),
    *,
    name_all: bool = False,
) -> Iterator[Conflict]:
    """Yield what breaks the hours rules on these machines. `new` has the seqs just written.

    Either side of a dispute may be the wrong one, so nothing is judged against them.
    """
    sides = [side for c in disputes for side in ((c.table, c.seq), c.other) if side]

    def undisputed(table: EntryKind, entries: pd.DataFrame) -> "pd.Series[bool]":
        return ~entries["seq"].isin([seq for name, seq in sides if name == table.name])

    readings = load_readings(session, engines.index)
    if sides:
        # A new meter's first reading stays, since the totals after it rest on it.
        kept = undisputed(kinds.HOURS, readings) | readings["replaced_meter_h"].notna()
        readings = readings[kept].reset_index(drop=True)
    new_readings = new.get(kinds.HOURS.name, set())
    conflicts = list(reading_conflicts(readings, new_readings, name_all=name_all))
    yield from conflicts
    # Entries are not judged against a reading that is itself refused.
    if conflicts:
        readings = readings[~readings["seq"].isin([conflict.seq for conflict in conflicts])]
    sound = []
    for table in kinds.WITH_METER_HOURS:
        assert issubclass(table.model, EngineEntry)
        stored = standing_arrays(session, table.model, ("hours",), engines.index)
        if not len(stored["seq"]):
            continue
        entries = frame_of(stored | {"total_h": total_entries(stored, readings)})
        entries = entries[undisputed(table, entries)] if sides else entries
        new_entries = new.get(table.name, set())
        conflicts = list(
            entry_conflicts(
                table.name, table.entry_title, entries, readings, new_entries, new_readings
            )
        )
        yield from conflicts
        reported = [conflict.seq for conflict in conflicts if conflict.table == table.name]
        kept_entries = entries[~entries["seq"].isin(reported)] if reported else entries
        sound.append(kept_entries.assign(table=table.name))
        if table is kinds.FAILURES:
            yield from _failures_before_start(entries, readings, engines)
    if sum(map(len, sound)) > 1:
        yield from conflicts_among_entries(pd.concat(sound), readings, new, _TITLES)


def _failures_before_start(
    failures: pd.DataFrame, readings: pd.DataFrame, engines: pd.DataFrame
) -> Iterator[Conflict]:
    timeline, engine = timeline_of(readings), ints(failures["engine_id"])
    start_h, total_h = by_id(engines["log_from_h"], engine), floats(failures["total_h"])
    start_h = np.where(np.isnan(start_h), timeline.first(engine).hours, start_h)
    estimates = timeline.hours_on(engine, floats(failures["day"]))
    early = ~(np.where(np.isnan(total_h), estimates, total_h) >= start_h)
    early &= by_id(engines["metered"], engine).astype(bool)
    for row in rows(failures.assign(start_h=start_h)[early]) if early.any() else ():
        if pd.isna(row.start_h):
            text = messages.FAILURE_WITHOUT_READINGS()
        else:
            text = messages.FAILURE_BEFORE_LOG(start_h=row.start_h)
        yield Conflict(kinds.FAILURES.name, row.seq, row.engine_id, text, refused=False)


def find_disputes(session: Session, engines: pd.DataFrame) -> list[Conflict]:
    """Stored hours that contradict each other, as they may after a ship's package."""
    return [found for found in find_conflicts(session, engines, {}) if found.refused]


def future_hours(session: Session, engines: pd.DataFrame, today: date) -> Iterator[Conflict]:
    """Entries written under a wrong clock, which every true one would seem to contradict."""
    for table in (kinds.HOURS, *kinds.WITH_METER_HOURS):
        assert issubclass(table.model, EngineEntry)
        ahead = table.model.date > today + timedelta(days=DAYS_AHEAD)
        for entry in rows(standing(session, table.model, (), engines.index, ahead)):
            yield Conflict(table.name, entry.seq, entry.engine_id, messages.DATED_IN_FUTURE())


def check_hours(
    session: Session,
    register: Register,
    batches: list[Batch],
    disputes: Collection[Conflict],
    *,
    name_all: bool,
) -> None:
    """The `disputes` were there before. Logging must go on until the office settles them."""
    disputed = {conflict.engine_id for conflict in disputes}
    new: dict[str, set[int]] = {}
    for batch in batches:
        new.setdefault(batch.table.name, set()).update(batch.rows["seq"].tolist())
    touched = np.concatenate([batch.rows["engine_id"] for batch in batches])
    engines = register.engines[np.isin(register.engines.index, touched)]
    places = [(batch, pd.Index(batch.rows["seq"])) for batch in batches]
    for conflict in find_conflicts(session, engines, new, disputes, name_all=name_all):
        for batch, seqs in places:
            if batch.table.name == conflict.table and conflict.seq in seqs:
                report = batch.refuse_row if conflict.refused else batch.warn_row
                row = batch.rows.index[seqs.get_loc(conflict.seq)]
                report(int(row), conflict.column, conflict.text)
                break
        else:
            if conflict.refused and conflict.engine_id not in disputed:
                _blame_a_change(batches, conflict)


def _blame_a_change(batches: list[Batch], conflict: Conflict) -> None:
    """Stored entries came to disagree, as when a meter change is corrected or withdrawn."""
    text = messages.BREAKS_STORED_ENTRY(kind=_TITLES[conflict.table], fault=conflict.text)
    for batch in batches:
        mine = batch.rows[batch.rows["engine_id"] == conflict.engine_id]
        if batch.table is kinds.HOURS and len(mine):
            batch.refuse_row(mine.sort_values("revision").index[-1], "hours", text)
            return


def installation_faults(
    session: Session, register: Register, components: pd.DataFrame, today: date
) -> Frame[InstallationFault]:
    dated = components[["engine_id", "installed_at_h"]].dropna()
    if len(dated):
        # This settles nearly all of them, and spares loading those machines' logs.
        reached = dated["engine_id"].map(highest_readings(session)).round(6)
        dated = dated[~(dated["installed_at_h"] <= reached)]
    if dated.empty:
        return InstallationFault.frame(dated.assign(text=None, refused=False))
    engines = register.engines[register.engines.index.isin(dated["engine_id"])]
    dated = dated.join(load_log(session, engines).engines, on="engine_id")
    ahead = dated[dated["installed_at_h"] > dated["now_h"]]
    days = (day_number(today) - ahead["now_day"]).clip(lower=0)
    ahead = ahead.assign(refused=ahead["installed_at_h"] - ahead["now_h"] > most_hours(days))
    texts = message_column(map(_installation_fault, rows(ahead)))
    return InstallationFault.frame(ahead.assign(text=texts))


def _installation_fault(row: Any) -> Message:
    text = messages.INSTALLED_BEYOND_HOURS if row.refused else messages.INSTALLED_AHEAD_OF_READINGS
    return text(now_h=row.now_h, installed_h=row.installed_at_h)


def check_installations(session: Session, register: Register, batch: Batch, today: date) -> None:
    """For a batch of components, once the readings that came with it are stored."""
    if "installed_at_h" in batch.given:
        for fault in rows(installation_faults(session, register, batch.rows, today)):
            report = batch.refuse_row if fault.refused else batch.warn_row
            report(fault.Index, "installed_at_h", fault.text)
