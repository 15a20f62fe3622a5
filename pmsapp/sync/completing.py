"""Values in added columns, which one side's copy of a row may lack.

A row that was sent in an older format is stored without them, and can never change. So:

- A new correction takes over each such value that its author did not change.
- When the standing row arrives again with a value that ours lacks, we append a correction.

To show what each revision changed, a correction travels with the earlier rows of its entry.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pmsapp.core.frames import Record
from pmsapp.sync.formats.declaring import Column


@dataclass(frozen=True)
class Copies:
    """Both sides' rows of some entries, by UUID."""

    ours: dict[str, Record]
    theirs: Mapping[str, Record]
    """They have only the columns of the package's format."""
    added: list[Column]

    def take(self, row: Record) -> Record:
        """Return their new row as it is to be stored here, and count it among ours."""
        stored = row | {column.name: self._value_for(row, column) for column in self.added}
        self.ours[row["uuid"]] = stored
        return stored

    def _value_for(self, row: Record, column: Column) -> Any:
        name, parent = column.name, row["supersedes"]
        if parent not in self.ours:
            return row.get(name, column.otherwise)
        if name not in row:
            return self.ours[parent][name]
        if parent not in self.theirs or row[name] != self.theirs[parent][name]:
            return row[name]
        return self._settled(parent, column)[-1]

    def completions(self, uuid: str) -> Iterator[Record]:
        """Yield the values that should replace those of our standing row.

        There are two sets if the sides wrote different values at once. Both are then stored, as
        conflicting edits for the office to settle.
        """
        own = {column.name: self.ours[uuid][column.name] for column in self.added}
        carried = [column for column in self.added if column.name in self.theirs[uuid]]
        settled = {column.name: self._settled(uuid, column) for column in carried}
        first, last = (own | {name: v[end] for name, v in settled.items()} for end in (0, -1))
        if first != last:
            yield from (first, last)
        elif first != own:
            yield first

    def _settled(self, uuid: str, column: Column) -> list[Any]:
        """Return the value that was written last, up to this row. Of two at once, ours is first."""
        while uuid in self.theirs:
            parent = self.ours[uuid]["supersedes"]
            ours, theirs = (side[uuid][column.name] for side in (self.ours, self.theirs))
            if ours == theirs:
                break
            our_last, their_last = (
                side[parent][column.name] if parent in side else column.otherwise
                for side in (self.ours, self.theirs)
            )
            pairs = (ours, our_last), (theirs, their_last)
            if written := [value for value, before in pairs if value != before]:
                return written
            uuid = parent
        return [self.ours[uuid][column.name]]
