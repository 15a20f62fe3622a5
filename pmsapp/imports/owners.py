"""Whose rows these are, when a sheet has no column for the ship, the engine or the model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.imports import mentions
from pmsapp.imports.choices import OWNERS, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.formats.limits import fail
from pmsapp.imports.header import Header
from pmsapp.imports.known import Known, key_of
from pmsapp.saving.sheet import as_text

_TITLE, _SHEET, _FILE = "the title", "the sheet's name", "the file's name"


@dataclass
class Owners:
    grid: Grid
    header: Header
    choices: Choices
    known: Known
    remarks: Remarks

    def __post_init__(self) -> None:
        above = self.grid.cells[: self.header.first]
        self._above = [list(filter(None, map(as_text, row))) for row in above]
        self._labels = {o: name for row in self._above for o, name in mentions.labelled(row)}

    def find(self, lacking: Collection[str]) -> dict[str, str]:
        """From the user's word, a label such as 'Vessel: Aurora', or a known name in a title."""
        owners: dict[str, str] = {}
        for owner in (owner for owner in OWNERS if owner in lacking):
            said = self._said(owner, owners.get("ship"))
            if name := self._settled(owner, said):
                owners[owner] = name
                for where, other in said.items():
                    if key_of(other) != key_of(name):
                        self._warn(f"The {owner} is taken to be {name}, but {where} has {other}.")
        if "ship" in owners:
            self._doubt_ship(owners)
        return owners

    def compare(self, columns: Mapping[str, np.ndarray]) -> set[str]:
        """A column goes before all else. Returns the options that say the same as theirs."""
        agreeing = set()
        for owner in columns.keys() & {*self.choices.owners, *self._labels}:
            names = {key_of(as_text(cell)) for cell in pd.unique(columns[owner]) if cell != ""}
            chosen, label = self.choices.owners.get(owner), self._labels.get(owner)
            if chosen and names <= {key_of(chosen)}:
                agreeing.add(owner)
            elif chosen:
                self._warn(f"Its own {owner} column holds, so --{owner} is not used for it.")
            label = label and mentions.as_registered(owner, label, self.known, None)
            if label and names and key_of(label) not in names:
                self._warn(f"The title has the {owner} {label}, and no row does. The rows hold.")
        return agreeing

    def _said(self, owner: str, ship: str | None) -> dict[str, str]:
        """By where it is said, the weightiest first."""
        texts = {
            _TITLE: [*map(" ".join, self._above), *(cell for row in self._above for cell in row)],
            _SHEET: [self.grid.sheet or ""],
            _FILE: [PurePath(self.grid.file).stem],
        }
        said = {where: mentions.mentioned(owner, texts[where], self.known, ship) for where in texts}
        if label := self._labels.get(owner):
            said[_TITLE] = mentions.as_registered(owner, label, self.known, ship)
        return {where: name for where, name in said.items() if name}

    def _settled(self, owner: str, said: dict[str, str]) -> str | None:
        # One ship's workbook is often the start of the fleet's.
        inside = {where: name for where, name in said.items() if where != _FILE} or said
        keys = set(map(key_of, inside.values()))
        if chosen := self.choices.owners.get(owner):
            for where, name in inside.items():
                if key_of(chosen) not in keys and self._exists(owner, name):
                    text = f"By {where} the {owner} is '{name}', not '{chosen}'."
                    fail(self.grid.source, None, f"{text} Correct that, or --{owner}.")
            return chosen
        if len(keys) > 1:
            text = f"By {_TITLE} the {owner} is '{said[_TITLE]}', and by {_SHEET} '{said[_SHEET]}'."
            fail(self.grid.source, None, f"{text} Correct one, or say which with --{owner}.")
        for where, name in inside.items():
            self.grid.notes.append(f"The {owner} is {name}, by {where}.")
            if where == _FILE and self._says_more(self.grid.sheet or ""):
                self._warn(f"Only {_FILE} says that this sheet is for {name}.")
            return name
        return None

    def _says_more(self, sheet: str) -> bool:
        known = any(mentions.mentioned(owner, [sheet], self.known, None) for owner in OWNERS)
        return not known and not all(map(str.isdigit, mentions.weighty(sheet)))

    def _doubt_ship(self, owners: dict[str, str]) -> None:
        text = " ".join([*map(" ".join, self._above), self.grid.sheet or ""])
        ships = mentions.ships_within(text, self.known) if text.strip() else []
        if ships and key_of(owners["ship"]) not in map(key_of, ships):
            self._warn(f"The ship is taken to be {owners['ship']}, but {_TITLE} has {ships[0]}.")

    def _exists(self, owner: str, name: str) -> bool:
        rows = self.known.rows("ships" if owner == "ship" else "engines").values()
        return any(key_of(row[owner] or "") == key_of(name) for row in rows)

    def _warn(self, text: str) -> None:
        self.remarks.warnings.append(Remark(self.grid.source, None, None, text))
