"""Whose rows these are, when a sheet has no column for the ship, the engine or the model."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from pmsapp import words
from pmsapp.exchange.cells import as_text
from pmsapp.exchange.reading.choices import OWNERS, Choices
from pmsapp.exchange.reading.grid import Grid
from pmsapp.exchange.reading.header import Header
from pmsapp.exchange.reading.known import Known, key_of
from pmsapp.exchange.reading.layouts import LAYOUTS, PLANNING
from pmsapp.exchange.reading.limits import fail
from pmsapp.exchange.reading.synonyms import column_titled

_PREFIX = re.compile(r"^(?:m[/.]?[vts]\.?|т/х) +", re.IGNORECASE)
_FILLERS = frozenset(
    (
        "m v t mv mt vessel ship engine running run r h rh log report record records list sheet "
        "plan planned maintenance pms schedule monthly weekly daily of for the т х наработка "
        "january february march april may june july august september october november december "
        + " ".join(LAYOUTS)
    ).split()
)


def find_owners(
    grid: Grid, header: Header, wanted: Iterable[str], choices: Choices, known: Known
) -> dict[str, str]:
    """From the user's word, a label such as 'Vessel: Aurora', or a known name in a title."""
    wanted = [owner for owner in OWNERS if owner in wanted]
    if not wanted:
        return {}
    above = [list(filter(None, map(as_text, row))) for row in grid.cells[: header.first]]
    labelled = {owner: name for row in above for owner, name in _labelled(row)}
    if "ship" in labelled and key_of(labelled["ship"]) not in known.rows("ships"):
        labelled["ship"] = _PREFIX.sub("", labelled["ship"])
    texts = [*(" ".join(row) for row in above), *(cell for row in above for cell in row)]
    texts += [grid.sheet or "", PurePath(grid.file).stem]
    owners: dict[str, str] = {}
    for owner in wanted:
        chosen = choices.owners.get(owner)
        named = labelled.get(owner) or _mentioned(owner, texts, known, owners.get("ship"))
        if chosen and named and key_of(chosen) != key_of(named) and _exists(owner, named, known):
            text = f"This names the {owner} '{named}', not '{chosen}'. Correct it, or --{owner}."
            fail(grid.source, None, text)
        if name := chosen or named:
            owners[owner] = name
            grid.notes += [] if chosen else [f"The {owner} is {name}, by the title."]
    return owners


def _labelled(cells: list[str]) -> Iterable[tuple[str, str]]:
    pieces = [piece for cell in cells for piece in re.split(r" {2,}|[;|\t\n]|, (?=\w+:)", cell)]
    pieces = list(filter(None, map(str.strip, pieces)))
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        label, _, name = piece.partition(":")
        name = name.strip() or ("" if ":" in following else following)
        if name and (owner := column_titled(PLANNING, label)) in OWNERS:
            yield str(owner), name


def _exists(owner: str, name: str, known: Known) -> bool:
    rows = known.rows("ships" if owner == "ship" else "engines").values()
    return any(key_of(row[owner] or "") == key_of(name) for row in rows)


def _mentioned(owner: str, texts: list[str], known: Known, ship: str | None) -> str | None:
    """A text must hold no other word of weight: 'Aurora II' does not name the Aurora."""
    said = {_weighty(text) for text in texts} - {()}
    if owner == "model" or not said:
        return None
    found = set()
    for row in known.rows("engines").values():
        own = {_weighty(row[owner]), _weighty(f"{row['ship']} {row['engine']}")}
        if own & said and (ship is None or key_of(ship) == key_of(row["ship"])):
            found.add(row[owner])
    if owner == "ship":
        found |= {r["ship"] for r in known.rows("ships").values() if _weighty(r["ship"]) in said}
    return found.pop() if len(set(map(words.name_key, found))) == 1 else None


def _weighty(text: str) -> tuple[str, ...]:
    every = re.findall(r"[^\W\d_]+|[0-9]+", words.name_key(text))
    return tuple(w for w in every if w not in _FILLERS and not re.fullmatch("(19|20)[0-9]{2}", w))
