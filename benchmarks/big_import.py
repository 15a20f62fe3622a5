"""Times `pms import` of large simulated logs, first into an empty database and then again.

python benchmarks/big_import.py [ROWS ...] [--xlsx] [--hours] [--ids] [--postgres URL]

Needs Linux or macOS, which tell a process's peak memory.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from pmsapp.core.db import Database

if TYPE_CHECKING:
    import pandas as pd

# A little under what the simulation gives, so that there are always rows to spare.
_READINGS_PER_SHIP, _ENTRIES_PER_SHIP = 2100, 2900
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


def write_tables(folder: Path, rows: int, options: argparse.Namespace) -> Path:
    """A fleet's register with this many log rows. Returns what to import."""
    import seeds
    from pmsapp.logbook.kinds import KINDS

    ships = rows // (_READINGS_PER_SHIP if options.hours else _ENTRIES_PER_SHIP) + 2
    tables = seeds.generate(datetime.now().astimezone().date(), ships=ships).tables
    log = {table.name: tables.pop(table.name) for table in KINDS if table.name in tables}
    if options.hours:
        log = {"hours": log["hours"]}
    total, counted = sum(map(len, log.values())), 0
    for name, table in log.items():
        # Each table gives up its share of the spare rows: those of the last ships.
        first, counted = counted * rows // total, counted + len(table)
        kept = table.head(counted * rows // total - first)
        ids = {"id": [f"{name}-{number}" for number in range(len(kept))]} if options.ids else {}
        tables[name] = kept.assign(**ids)
    folder.mkdir()
    if options.xlsx:
        return _write_workbook(folder / "fleet.xlsx", tables)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def _write_workbook(path: Path, tables: dict[str, "pd.DataFrame"]) -> Path:
    """With numbers and dates in cells of their own kinds, as a spreadsheet holds them."""
    import xlsxwriter

    from pmsapp.core.fields import NUMERIC, Kind
    from pmsapp.saving.tables import TABLES

    readers = dict.fromkeys(NUMERIC, float) | {Kind.DATE: datetime.fromisoformat}
    settings = {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(path, settings) as book:
        for name, table in tables.items():
            kinds = {spec.name: spec.kind for spec in TABLES[name].fields}
            reads = [readers.get(kinds[column], str) for column in table.columns]
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, table.columns)
            for number, row in enumerate(table.to_numpy(), 1):
                cells = zip(reads, row, strict=True)
                sheet.write_row(number, 0, [read(cell) if cell else None for read, cell in cells])
    return path


@contextmanager
def empty_database(folder: Path, postgres: str | None) -> Iterator[str]:
    if postgres is None:
        yield str(folder / "fleet.sqlite3")
        return
    name = f"pms_benchmark_{uuid.uuid4().hex}"
    with Database(postgres) as server:
        with server.engine.begin() as connection:
            connection.execute(sa.schema.CreateSchema(name))
        try:
            url = server.engine.url.update_query_dict({"options": f"-csearch_path={name}"})
            yield url.render_as_string(hide_password=False)
        finally:
            with server.engine.begin() as connection:
                connection.execute(sa.schema.DropSchema(name, cascade=True))


def timed_import(database: str, tables: Path) -> str:
    command = [sys.executable, "-m", "pmsapp", "--db", database, "import", str(tables), "--json"]
    with tempfile.TemporaryFile() as results, tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=results, stderr=messages)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        results.seek(0)
        messages.seek(0)
        if process.returncode:
            raise SystemExit(messages.read().decode()[-2000:] or "The import was stopped.")
        added = sum(table["added"] for table in json.load(results))
    return (
        f"{seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU), "
        f"{usage.ru_maxrss * _MAXRSS_UNIT / 1e9:.2f} GB, {added:,} rows added with the register's"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("rows", nargs="*", type=int, help="250,000 to a million unless given")
    parser.add_argument("--xlsx", action="store_true", help="one workbook instead of CSV files")
    parser.add_argument("--hours", action="store_true", help="all rows in the table of hours")
    parser.add_argument("--ids", action="store_true", help="give every row an id")
    parser.add_argument("--postgres", metavar="URL", help="where it may create a schema")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for rows in options.rows or ([1_000_000] if options.xlsx else [250_000, 500_000, 1_000_000]):
        with tempfile.TemporaryDirectory() as name:
            # Apart, since a process's peak memory starts from that of its parent.
            with ProcessPoolExecutor(1) as apart:
                tables = apart.submit(write_tables, Path(name) / "tables", rows, options).result()
            with empty_database(Path(name), options.postgres) as database:
                for run in ("first", "again"):
                    print(f"{rows:,} log rows, {run}: {timed_import(database, tables)}", flush=True)


if __name__ == "__main__":
    main()
