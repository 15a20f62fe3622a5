"""The ships, machines, parts and jobs that are stored, with those of the files read so far."""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache

from pmsapp.core.batch import Batch
from pmsapp.core.frames import Record, records
from pmsapp.core.names import name_key
from pmsapp.register.queries import Register

_KEYS = {
    "ships": ("ship",),
    "engines": ("ship", "engine"),
    "parts": ("model", "part"),
    "jobs": ("model", "job"),
}
_SAY_NOTHING = frozenset({"no", "nr", "engine"})
Rows = dict[tuple[str, ...], Record]


def key_of(*names: str) -> tuple[str, ...]:
    return tuple(map(name_key, names))


@lru_cache(maxsize=4096)
def _loosely(name: str) -> tuple[str, ...]:
    found = re.findall(r"[^\W\d_]+|[0-9]+", name_key(name))
    letters = "".join(w for w in found if not w.isdigit() and w not in _SAY_NOTHING)
    return letters, *filter(str.isdigit, found)


class Known:
    """Most files need none of it, so the register is loaded only when it is asked for."""

    def __init__(self, load: Callable[[], Register]) -> None:
        self._load = load
        self._pending: list[Batch] = []

    def learn(self, batch: Batch) -> None:
        if batch.table.name in _KEYS:
            self._pending.append(batch)

    def rows(self, table: str) -> Rows:
        """Return the ships, engines, parts or jobs, by `key_of` the names that tell them apart."""
        while self._pending:
            batch = self._pending.pop(0)
            naming, rows = _KEYS[batch.table.name], self._tables[batch.table.name]
            for row in records(batch.rows.dropna(subset=list(naming))):
                stated = {name: row[name] for name in batch.given}
                key = key_of(*(row[name] for name in naming))
                rows[key] = rows.get(key, row) | stated
        return self._tables[table]

    def has(self, table: str, row: Record) -> bool:
        """Whether it is there already, with just these values."""
        stored = self.rows(table).get(key_of(*(row[name] for name in _KEYS[table])))
        return stored is not None and all(stored[name] == value for name, value in row.items())

    def engines_of(self, ship: str | None) -> list[str]:
        """None is the whole fleet."""
        own = key_of(ship) if ship else ()
        return [r["engine"] for key, r in self.rows("engines").items() if key[: len(own)] == own]

    def engine_called(self, title: str, ship: str | None) -> str | None:
        """'No.1 D/G' finds 'DG 1', unless it could be two machines."""
        engines = {name_key(name): name for name in self.engines_of(ship)}
        if (exact := engines.get(name_key(title))) or not any(loose := _loosely(title)):
            return exact
        found = [name for name in engines.values() if _loosely(name) == loose]
        # Sister ships may each spell it in their own way.
        return found[0] if len(found) == 1 or (found and not ship) else None

    @cached_property
    def began_without_engines(self) -> bool:
        """Whether there was no machine when this was first asked."""
        return not self.rows("engines")

    @cached_property
    def _tables(self) -> dict[str, Rows]:
        register = self._load()
        frames = {name: getattr(register, name) for name in _KEYS}
        frames["jobs"] = register.jobs.join(register.parts[["model", "part"]], on="part_id")
        return {
            name: {key_of(*(row[n] for n in _KEYS[name])): row for row in records(frame)}
            for name, frame in frames.items()
        }
