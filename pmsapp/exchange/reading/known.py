"""The register as it will stand, as far as the files have been read."""

from collections.abc import Callable
from functools import cached_property

from pmsapp import words
from pmsapp.batch import Batch
from pmsapp.frames import Record, records
from pmsapp.register.queries import Register

_KEYS = {
    "ships": ("ship",),
    "engines": ("ship", "engine"),
    "parts": ("model", "part"),
    "jobs": ("model", "job"),
}
Rows = dict[tuple[str, ...], Record]


def key_of(*names: str) -> tuple[str, ...]:
    return tuple(map(words.name_key, names))


class Known:
    """Most files need none of it, so the register is loaded only when it is asked for."""

    def __init__(self, load: Callable[[], Register]) -> None:
        self._load = load
        self._pending: list[Batch] = []

    def learn(self, batch: Batch) -> None:
        if batch.table.name in _KEYS:
            self._pending.append(batch)

    def rows(self, table: str) -> Rows:
        """Of ships, engines, parts or jobs, by `key_of` the names that tell them apart."""
        while self._pending:
            batch = self._pending.pop(0)
            naming, rows = _KEYS[batch.table.name], self._tables[batch.table.name]
            for row in records(batch.rows.dropna(subset=list(naming))):
                stated = {name: row[name] for name in batch.given}
                key = key_of(*(row[name] for name in naming))
                rows[key] = rows.get(key, row) | stated
        return self._tables[table]

    def engines_of(self, ship: str) -> list[str]:
        wanted = words.name_key(ship)
        return [row["engine"] for key, row in self.rows("engines").items() if key[0] == wanted]

    @cached_property
    def _tables(self) -> dict[str, Rows]:
        register = self._load()
        frames = {name: getattr(register, name) for name in _KEYS}
        frames["jobs"] = register.jobs.join(register.parts[["model", "part"]], on="part_id")
        return {
            name: {key_of(*(row[n] for n in _KEYS[name])): row for row in records(frame)}
            for name, frame in frames.items()
        }
