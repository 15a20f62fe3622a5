"""However a fleet is saved, it is the same fleet. PMS_TEST_DIALECTS tries more of them."""

import os
from random import Random

import pytest

from tests.imports.conftest import read_paths
from tests.imports.dialects import Dialect, fleet
from tests.office import as_csv, sqlite_only

READ = int(os.environ.get("PMS_TEST_DIALECTS", "20"))
PAGES = ("cp1251", "cp1252")


def folded(row):
    return {name: cell.casefold() if isinstance(cell, str) else cell for name, cell in row.items()}


def as_dicts(header, *rows):
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("seed", range(READ))
def test_every_dialect_gives_the_same_values(tmp_path, empty_register, seed):
    page = PAGES[seed % 2]
    tables, dialect = fleet(page), Dialect(Random(seed), page)
    result = read_paths([dialect.save(tables, tmp_path / "saved")], empty_register)
    for name, rows in tables.items():
        expected = list(map(folded, as_dicts(*rows)))
        assert list(map(folded, result.rows(name))) == expected, vars(dialect)


@sqlite_only
def test_every_dialect_gives_the_same_fits(office):
    def fits(path):
        office.run("import", path)
        found = sorted(map(folded, office.json("fit")), key=lambda row: row["part"])
        office.database.engine.dispose()
        office.database.path.write_bytes(empty)
        return found

    empty, tables = office.database.path.read_bytes(), fleet("cp1251")
    clean = {
        name: as_csv(name, as_dicts(*rows)).replace('"None"', "") for name, rows in tables.items()
    }
    expected = fits(office.files(**clean))
    assert [row["failures"] for row in expected] == [0, 1, 6]
    assert expected[2]["exposure_h"] == 3 * 730 * 20.25
    for seed in range(max(5, READ // 10)):
        dialect = Dialect(Random(seed), "cp1251")
        assert fits(dialect.save(tables, office.folder / str(seed))) == expected, vars(dialect)
