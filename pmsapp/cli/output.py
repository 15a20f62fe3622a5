"""Results on stdout: a table to read, or JSON for scripts."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

import click

from pmsapp.core.json_values import json_value
from pmsapp.i18n import words
from pmsapp.i18n.message import Message

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")
_NOTE = "note"
_FLAT = frozenset({str, int, float, bool, date, Message})


def show(
    results: Sequence[Mapping[str, Any]], columns: Mapping[str, str], *, as_json: bool, empty: str
) -> None:
    """`columns` maps the keys that the table shows to their titles."""
    if as_json:
        click.echo(_as_json(results))
    elif not results:
        click.echo(empty, err=True)
    else:
        _print_table(results, columns)


def moment(value: datetime | None) -> str | None:
    return f"{value:%Y-%m-%dT%H:%M:%S}Z" if value else None


def _as_json(results: Sequence[Mapping[str, Any]]) -> str:
    """As `indent=2` would give it. With that option the encoder takes five times as long."""
    options: dict[str, Any] = {"default": json_value, "allow_nan": False}
    flat = json.JSONEncoder(separators=(",\n    ", ": "), **options).encode
    nested = json.JSONEncoder(indent=2, **options).encode

    def item(result: Mapping[str, Any]) -> str:
        if result and _FLAT.issuperset(map(type, filter(None, result.values()))):
            return f"{{\n    {flat(result)[1:-1]}\n  }}"
        return nested(result).replace("\n", "\n  ")

    return "[\n  " + ",\n  ".join(map(item, results)) + "\n]" if results else "[]"


def _print_table(results: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> None:
    """Notes are numbered and listed below, since many rows share one and they are long."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table

    notes: dict[str, int] = {}
    head = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=0
    )
    body, width = [], 0
    for key, title in columns.items():
        values = [result[key] for result in results]
        cells = list(map(_cell, values))
        if key == _NOTE:
            cells = [
                f"[{notes.setdefault(cell, len(notes) + 1)}]" if value else ""
                for cell, value in zip(cells, values, strict=True)
            ]
        numeric = any(type(value) in (int, float) for value in values)
        lengths = {text: cell_len(text) for text in {*title.split(), *cells}}
        room = max(lengths.values()) + 1
        head.add_column(title, justify="right" if numeric else "left", width=room)
        pad = str.rjust if numeric else str.ljust
        body.append([pad(cell, room + len(cell) - lengths[cell]) for cell in cells])
        width += room + 1
    # As wide as it needs to be: a figure cut short to fit the window would mislead.
    Console(file=sys.stdout, width=width).print(head)
    # rich would take minutes over the rows of a large fleet.
    click.echo("\n".join(map(" ".join, zip(*body, strict=True))))
    if notes:
        click.echo("\n" + "\n".join(f"[{number}] {note}" for note, number in notes.items()))


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return words.figure(value)
    return _CONTROL_CHARACTERS.sub(" ", str(value))
