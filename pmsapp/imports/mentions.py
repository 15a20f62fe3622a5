"""The ship, machine or model that a title names."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from pmsapp.core.names import name_key
from pmsapp.imports.choices import OWNERS
from pmsapp.imports.known import Known, key_of
from pmsapp.imports.layouts import LAYOUTS, PLANNING
from pmsapp.imports.synonyms import column_titled

_VESSEL = re.compile(r"\b(?:(?i:m/[vt]|m\.[vt]\.|т/х)|MV|^mv)(?!\w)")
_AFTER_A_NAME = re.compile(r" [-\N{EN DASH}\N{EM DASH}/] |[,;(]|\bIMO\b")
_QUOTES = " \"'«»“”"
_SHORTHAND = re.compile(r"\b(?:m\W?[vt]|r\W?h|т\W?х|(?:19|20)[0-9]{2}(?:[-.][0-9]{1,2})*)\b")
_FILLERS = frozenset(
    (
        "vessel ship engine running run log report record records list sheet plan planned no nr "
        "maintenance pms schedule monthly weekly daily of for the наработка лист "
        "january february march april may june july august september october november december "
        + " ".join(LAYOUTS)
    ).split()
)
_A_MACHINE = re.compile(
    r"(?:main|aux(?:iliary)?|emergency|diesel|generator|gen|port|stbd|starboard|[adm] ?[eg]"
    r"|главный|вспомогательный|двигатель|дизель|генератор|[ав]?дг|гд| )+"
)


def labelled(cells: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield (owner, name) for each 'Vessel: Aurora' or 'M/V Aurora' in a row."""
    pieces = [piece for cell in cells for piece in re.split(r" {2,}|[;|\t\n]|, (?=\w+:)", cell)]
    pieces = list(filter(None, map(str.strip, pieces)))
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        label, _, name = piece.partition(":")
        name = name.strip() or ("" if ":" in following else following)
        if name and (owner := column_titled(PLANNING, label)) in OWNERS:
            yield str(owner), name
        elif len(around := _VESSEL.split(piece, maxsplit=1)) > 1:
            rest = _AFTER_A_NAME.split(around[1])[0].split()
            if name := " ".join(takewhile(significant_words, rest)):
                yield "ship", name


def as_registered(owner: str, name: str, known: Known, ship: str | None) -> str:
    """Return the name in a label, in its stored spelling if it is known."""
    if owner == "ship" and key_of(name) not in known.rows("ships"):
        name = _AFTER_A_NAME.split(_VESSEL.sub("", name).strip())[0].strip(_QUOTES) or name
    return mentioned(owner, [name], known, ship) or name


def mentioned(owner: str, texts: Iterable[str], known: Known, ship: str | None) -> str | None:
    """A text must hold no other significant word: 'Aurora II' does not name the Aurora."""
    found = {name for text in texts for name in _named(owner, text, known, ship)}
    return min(found) if len(set(map(name_key, found))) == 1 else None


def _named(owner: str, text: str, known: Known, ship: str | None) -> set[str]:
    if owner == "engine" and (engine := known.engine_called(text, ship)):
        return {engine}
    if owner == "ship" and (stored := known.rows("ships").get(key_of(text))):
        return {stored["ship"]}
    said = significant_words(text)
    # 'Sheet1' and 'log (1)' do not name Engine 1.
    if owner == "model" or all(map(str.isdigit, said)):
        return set()
    rows = known.rows("engines").values()
    found = {
        row[owner]
        for row in rows
        if said
        in (significant_words(row[owner]), significant_words(f"{row['ship']} {row['engine']}"))
        and (ship is None or key_of(ship) == key_of(row["ship"]))
    }
    if owner == "ship":
        found |= {
            r["ship"] for r in known.rows("ships").values() if significant_words(r["ship"]) == said
        }
    return found


def ships_within(text: str, known: Known) -> list[str]:
    said = f" {' '.join(significant_words(text))} "
    names = (row["ship"] for row in known.rows("ships").values())
    return [
        name
        for name in names
        if significant_words(name) and f" {' '.join(significant_words(name))} " in said
    ]


def like_an_engine(text: str, known: Known) -> bool:
    """'Generator 3' is a machine, whether or not it is stored."""

    def kind(name: str) -> str:
        return " ".join(word for word in significant_words(name) if not word.isdigit())

    kinds = {kind(row["engine"]) for row in known.rows("engines").values()}
    numbered = re.fullmatch(r"engine\W*(?:no\W*)?[0-9]+", text.casefold())
    return bool(numbered or _A_MACHINE.fullmatch(kind(text)) or kind(text) in kinds - {""})


def significant_words(text: str) -> tuple[str, ...]:
    plain = _SHORTHAND.sub(" ", name_key(text).replace("_", " "))
    return tuple(w for w in re.findall(r"[^\W\d]+|[0-9]+", plain) if w not in _FILLERS)
