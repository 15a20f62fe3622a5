"""Whose rows these are, when a sheet has no column for the ship, the machine or the model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.i18n.message import Message, sentences
from pmsapp.imports import mentions, messages
from pmsapp.imports.choices import OWNERS, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.formats.limits import fail
from pmsapp.imports.header import Header
from pmsapp.imports.known import Known, key_of
from pmsapp.saving.sheet import as_text

_TITLE, _SHEET, _FILE = "title", "sheet", "file"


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
        """Use the user's choice, a label such as 'Vessel: Aurora', or a known name in a title."""
        owners: dict[str, str] = {}
        for owner in (owner for owner in OWNERS if owner in lacking):
            said = self._said(owner, owners.get("ship"))
            if name := self._settled(owner, said):
                owners[owner] = name
                for where, other in said.items():
                    if key_of(other) != key_of(name):
                        self._warn_of_other(owner, name, where, other)
        if "ship" in owners:
            self._doubt_ship(owners)
        return owners

    def compare(self, columns: Mapping[str, np.ndarray]) -> set[str]:
        """Return the options that agree with their columns. Where they differ, the column wins."""
        agreeing = set()
        for owner in columns.keys() & {*self.choices.owners, *self._labels}:
            names = {key_of(as_text(cell)) for cell in pd.unique(columns[owner]) if cell != ""}
            chosen, label = self.choices.owners.get(owner), self._labels.get(owner)
            if chosen and names <= {key_of(chosen)}:
                agreeing.add(owner)
            elif chosen:
                self._warn(messages.OWN_COLUMN_USED(owner=owner))
            label = label and mentions.as_registered(owner, label, self.known, None)
            if label and names and key_of(label) not in names:
                self._warn(messages.TITLE_NOT_IN_ROWS(owner=owner, name=label))
        return agreeing

    def _said(self, owner: str, ship: str | None) -> dict[str, str]:
        """Return the names by where they are found, the most reliable first."""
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
                    text = sentences(
                        messages.OPTION_SAYS(owner=owner, name=chosen),
                        messages.BUT_NAMED_IN[where](name=name),
                        messages.CORRECT_ONE(),
                    )
                    fail(self.grid.source, None, text)
            return chosen
        if len(keys) > 1:
            text = messages.TITLE_AND_SHEET_DIFFER(
                owner=owner, title=said[_TITLE], sheet=said[_SHEET]
            )
            fail(self.grid.source, None, text)
        for where, name in inside.items():
            self.grid.notes.append(
                sentences(messages.OWNER_IS[owner](name=name), messages.TAKEN_FROM[where]())
            )
            if where == _FILE and self._says_more(self.grid.sheet or ""):
                self._warn(messages.ONLY_FILE_NAMES_OWNER(name=name))
            return name
        return None

    def _says_more(self, sheet: str) -> bool:
        known = any(mentions.mentioned(owner, [sheet], self.known, None) for owner in OWNERS)
        return not known and not all(map(str.isdigit, mentions.significant_words(sheet)))

    def _doubt_ship(self, owners: dict[str, str]) -> None:
        text = " ".join([*map(" ".join, self._above), self.grid.sheet or ""])
        ships = mentions.ships_within(text, self.known) if text.strip() else []
        if ships and key_of(owners["ship"]) not in map(key_of, ships):
            self._warn_of_other("ship", owners["ship"], _TITLE, ships[0])

    def _exists(self, owner: str, name: str) -> bool:
        rows = self.known.rows("ships" if owner == "ship" else "engines").values()
        return any(key_of(row[owner] or "") == key_of(name) for row in rows)

    def _warn_of_other(self, owner: str, name: str, where: str, other: str) -> None:
        taken = messages.OWNER_IS[owner](name=name)
        self._warn(sentences(taken, messages.BUT_NAMED_IN[where](name=other)))

    def _warn(self, text: Message) -> None:
        self.remarks.warnings.append(Remark(self.grid.source, None, None, text))
