"""What a side on an older release does not get, and what that means for a ship's due list."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from datetime import date

from sqlalchemy.orm import Session

from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.register.models import Engine
from pmsapp.register.policy import Policy, load_policy
from pmsapp.sync import formats, messages, state
from pmsapp.sync.due_on_board import JobOnMachine, LaterDue, compare_due_points
from pmsapp.sync.formats.declaring import Column
from pmsapp.sync.inventory import Inventory
from pmsapp.sync.links import Exchange
from pmsapp.sync.streams import ENTRIES


@dataclass(frozen=True)
class HeldBack:
    ship: str
    on_board: bool
    format: int
    """The newest that the other side is known to read."""
    entries: int = 0
    values: dict[str, int] = field(default_factory=dict)
    """How many values are left out of rows that are sent, by the name of their column."""
    settings: list[str] = field(default_factory=list)
    """Those that the office has changed, and her release does not know."""
    machines: list[str] = field(default_factory=list)
    jobs: list[JobOnMachine] = field(default_factory=list)
    later: list[LaterDue] = field(default_factory=list)

    @property
    def message(self) -> Message:
        """`NOTHING` if the other side gets everything."""
        machines = self.machines
        jobs, later = (
            [messages.JOB_ON_MACHINE(job=job, machine=machine) for machine, job in found]
            for found in (self.jobs, dict.fromkeys((due.engine, due.job) for due in self.later))
        )
        details = sentences(
            messages.MACHINES_LACKING(count=len(machines), names=machines) if machines else None,
            messages.JOBS_LACKING(count=len(jobs), names=jobs) if jobs else None,
            messages.DUE_LATER(count=len(later), names=later) if later else None,
            messages.SETTINGS_HELD_BACK(names=self.settings) if self.settings else None,
            messages.ENTRIES_HELD_BACK(count=self.entries) if self.entries else None,
            *(messages.VALUES_HELD_BACK(count=n, name=name) for name, n in self.values.items()),
        )
        if not details:
            return NOTHING
        if self.on_board:
            return sentences(messages.OFFICE_IS_OLDER(number=self.format), details)
        return sentences(messages.SHIP_IS_OLDER(ship=self.ship, number=self.format), details)


def held_back(session: Session, exchange: Exchange, today: date) -> HeldBack:
    link, format_, newest = exchange.link, exchange.format, formats.newest()
    found = HeldBack(exchange.ship, link.on_board, format_.number)
    if format_.number == newest.number:
        return found
    inventory = Inventory(session, link)
    entries, values = 0, Counter[Column]()
    for stream in ENTRIES.values():
        kept = inventory.held_back(stream, format_.number)
        entries += len(kept)
        stated = inventory.standing_values(stream, without=kept)
        values.update(column for _, column, _ in stated if column.since > format_.number)
    found = replace(found, entries=entries, values=_by_name(values))
    if link.on_board:
        return found

    policy, usual = asdict(load_policy(session)), asdict(Policy())
    settings = sorted(n for n in newest.settings - format_.settings if policy[n] != usual[n])
    needs = inventory.register_needs
    lacks_rows = entries or any(needed > format_.number for needed in needs.values())
    may_differ = lacks_rows or settings or any(column.affects_due for column in values)
    if not (may_differ or state.has_values_beyond(session, format_)):
        return found

    stored = state.stored_rows(session, link.ship_id)
    values.update(
        column
        for table, rows in state.carried_rows(stored, format_, needs).items()
        for column in newest.tables[table].added
        if column.since > format_.number
        for row in rows
        if row[column.name] != column.otherwise and not _is_retired(row.get("retired"), today)
    )
    machines = [
        row["name"]
        for row in stored[Engine.__tablename__]
        if needs.get(f"engine {row['id']}", 1) > format_.number
        and not _is_retired(row["retired"], today)
    ]
    found = replace(found, values=_by_name(values), settings=settings, machines=machines)
    if may_differ or any(column.affects_due for column in values):
        jobs, later = compare_due_points(session, exchange, inventory, stored, today)
        return replace(found, jobs=jobs, later=later)
    return found


def _is_retired(retired: date | None, today: date) -> bool:
    return retired is not None and retired <= today


def _by_name(values: Counter[Column]) -> dict[str, int]:
    named = Counter[str]()
    for column, count in values.items():
        named[column.name] += count
    return dict(sorted(named.items()))
