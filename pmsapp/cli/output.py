"""Results on stdout: a table to read, or JSON for scripts."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

import click
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pmsapp import words

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")
_NOTE = "note"


def show(
    results: Sequence[Mapping[str, Any]], columns: Mapping[str, str], *, as_json: bool, empty: str
) -> None:
    """`columns` maps the keys that the table shows to their titles."""
    if as_json:
        click.echo(json.dumps(results, indent=2, default=date.isoformat, allow_nan=False))
    elif not results:
        click.echo(empty, err=True)
    else:
        _print_table(results, columns)


def moment(value: datetime | None) -> str | None:
    return f"{value:%Y-%m-%dT%H:%M:%S}Z" if value else None


def _print_table(results: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> None:
    """Notes are numbered and listed below, since many rows share one and they are long."""
    notes: dict[str, int] = {}
    cells = []
    for result in results:
        line = {key: _cell(result[key]) for key in columns}
        if _NOTE in line:
            line[_NOTE] = (
                f"[{notes.setdefault(line[_NOTE], len(notes) + 1)}]" if result[_NOTE] else ""
            )
        cells.append(line)
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=0
    )
    width = 0
    for key, title in columns.items():
        numeric = any(type(result[key]) in (int, float) for result in results)
        longest = max(cell_len(text) for text in (*title.split(), *(line[key] for line in cells)))
        table.add_column(title, justify="right" if numeric else "left", width=longest + 1)
        width += longest + 2
    for line in cells:
        table.add_row(*map(Text, line.values()))
    # As wide as it needs to be: a figure cut short to fit the window would mislead.
    Console(file=sys.stdout, width=width).print(table)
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
