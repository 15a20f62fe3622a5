"""Which table a sheet holds: by the user's choice, by its name, or by its columns."""

import re
from collections.abc import Collection
from pathlib import PurePath

from pmsapp.core.fields import DATE, NAMING, POSITION, Table, split
from pmsapp.imports import messages
from pmsapp.imports.choices import OWNERS, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header, header_of
from pmsapp.imports.layouts import INTERVALS, LAYOUTS, PLANNING
from pmsapp.imports.synonyms import TABLE_NAMES, title_key
from pmsapp.logbook.kinds import HOURS, EntryKind
from pmsapp.logbook.kinds.common import IDENTITY, METER_HOURS, PART_PUT_IN
from pmsapp.register.tables import SHIPS

_EXACT = {
    **{title_key(name): table for table, names in TABLE_NAMES.items() for name in split(names)},
    # A table's own name wins over another table's synonym.
    **{title_key(table): table for table in LAYOUTS},
}
_SAY_NOTHING = frozenset("no nr remarks remark comments comment notes note".split())
_IN_ANY_LOG = {
    *(NAMING.keys() - {"job"}),
    *(spec.name for spec in (DATE, POSITION, METER_HOURS, *PART_PUT_IN, *IDENTITY)),
}
"""Columns that any list of dated rows may have, so that they do not tell its kind."""
_LAST = {"last_date", "last_hours"}
_HOURS = re.compile(r"hour|hrs|\br\W?h\b|meter|counter|наработк|час", re.IGNORECASE)
KNOWN_TABLES = messages.TABLES_ARE(tables=tuple(LAYOUTS))


def table_called(name: str) -> str | None:
    return _EXACT.get(title_key(name))


def table_named_in(name: str) -> str | None:
    """Find the table by the whole name, or by one of its words, as in 'hours-march'."""
    named = set(re.findall(r"[^\W\d_]+", name.casefold())) & LAYOUTS.keys()
    # Beside another table's name, 'settings' is just a word.
    named = named - {"settings"} or named
    return table_called(name) or (named.pop() if len(named) == 1 else None)


def find_table(grid: Grid, choices: Choices) -> Table | None:
    """Return None if it is unclear. The sheet may still be hours with a column for each machine."""
    if choices.table:
        return LAYOUTS[choices.table]
    by_sheet = table_named_in(grid.sheet or "")
    named = LAYOUTS.get(by_sheet or table_named_in(PurePath(grid.file).stem) or "")
    # Any sheet of 'fleet.xlsx' with a ship column would pass for the list of ships.
    if named is SHIPS and not by_sheet and _is_of_another_table(grid, choices):
        named = None
    header = header_of(grid, named, choices) if named else None
    own = header.known if named and header and _has_required(named, header, ()) else set()
    if header and own and not header.unknown:
        return named
    planning = header_of(grid, PLANNING, choices)
    # A table of jobs with a last-done column, but no machine, is still that table.
    if _is_planning(planning, choices, bool(own)) and not own >= planning.known - _LAST:
        return PLANNING
    return named or _by_columns(grid, choices)


def _is_of_another_table(grid: Grid, choices: Choices) -> bool:
    if PurePath(grid.file).stem.casefold() == SHIPS.name and grid.sheet is None:
        return False
    return bool(header_of(grid, HOURS, choices).known & {"date", "engine"})


def _is_planning(header: Header, choices: Choices, fits_another: bool) -> bool:
    known = header.known
    if "engine" in choices.owners and "model" not in choices.owners:
        known |= {"engine"}
    # No other table has an interval for a part of one machine.
    never_done = "part" in known and known & {"ship", "engine", "position"} and not fits_another
    timed = known & {"interval", "interval_weeks", *INTERVALS}
    return bool("job" in known and timed and (known & _LAST or never_done))


def _has_required(table: Table, header: Header, but: Collection[str]) -> bool:
    return all(s.name in header.known or s.name in but for s in table.fields if s.required)


def _by_columns(grid: Grid, choices: Choices) -> Table | None:
    """Accept only a table that knows every column: a list of defects also has dates and hours."""
    fitting = []
    for table in LAYOUTS.values():
        header = header_of(grid, table, choices)
        strange = [title for title in header.unknown if title_key(title) not in _SAY_NOTHING]
        if table is not PLANNING and not strange and _is_shown_by(header, table):
            fitting.append(table)
    return fitting[0] if len(fitting) == 1 else None


def _is_shown_by(header: Header, table: Table) -> bool:
    # An entry that requires only common columns, as a failure does, needs one that is its own.
    vague = isinstance(table, EntryKind) and table is not HOURS
    vague = vague and all(spec.name in _IN_ANY_LOG for spec in table.fields if spec.required)
    if not vague and _has_required(table, header, ()):
        return True
    telling = header.known - set(OWNERS)
    if vague:
        remarks = {s.name for s in table.fields if _SAY_NOTHING & {s.name, *s.synonyms}}
        telling -= _IN_ANY_LOG | remarks
    return bool(telling) and table is not SHIPS and _has_required(table, header, OWNERS)


def speaks_of_hours(grid: Grid) -> bool:
    texts = [PurePath(grid.file).name, grid.sheet, *grid.cells[:10].ravel().tolist()]
    return any(_HOURS.search(text) for text in texts if isinstance(text, str))


def looks_like_a_table(grid: Grid, choices: Choices) -> bool:
    return any(len(header_of(grid, table, choices).known) > 1 for table in LAYOUTS.values())
