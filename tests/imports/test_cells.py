"""One column of cells at a time."""

import math
from datetime import date, datetime, time, timedelta

import pytest

from pmsapp.saving import cell_messages as messages
from pmsapp.saving.cells import parse_cells
from pmsapp.saving.sheet import Spelling, excerpt
from pmsapp.saving.tables import TABLES

FIELDS = {spec.name: spec for table in TABLES.values() for spec in table.fields}
NOV_3 = date(2025, 11, 3)
DAY, MONTH, YEAR = (text() for text in messages.ORDER_NAMES.values())
WHICH_MARK = messages.WHICH_DECIMAL_MARK()
WHICH_ORDER = messages.WHICH_DATE_ORDER(orders=(DAY, MONTH))
ANY_ORDER = messages.WHICH_DATE_ORDER(orders=(DAY, MONTH, YEAR))


def parse(column, cells, **spelling):
    return parse_cells(FIELDS[column], list(cells), Spelling(**spelling))


def values(column, cells, **spelling):
    parsed = parse(column, cells, **spelling)
    assert (parsed.faults, parsed.in_doubt) == ({}, []), cells
    return [None if isinstance(v, float) and math.isnan(v) else v for v in parsed.values]


def refusal(column, cells, **spelling):
    """Why the first cell is refused."""
    parsed = parse(column, cells, **spelling)
    assert 0 in parsed.faults or 0 in parsed.in_doubt, cells
    return parsed.faults.get(0, parsed.doubt)


def about(cell, message):
    return message.text(cell=excerpt(cell), **message.values)


@pytest.mark.parametrize(
    ("column", "value", "cells"),
    [
        ("part_cost", 9.99, ["9.99", "9,99", 9.99, "$9.99", "9,99 €", "USD 9.99", "９．９９"]),
        (
            "hours",
            1234.5,
            ["1,234.5", "1.234,5", "1 234,5", "1\u00a0234.50", "1'234.5", "1234,500"],
        ),
        ("hours", 1234567, ["1,234,567", "1.234.567", "1\u202f234\u202f567", "1.234567E+06"]),
        ("hours", 500, ["500 hrs", "500h", "500 ч.", "500 R/H", "\u200e500", "+500", "500.", 500]),
        ("hours", 744.5, ["744:30", "744:30:00", "744h 30m", "744:30 h", "PT744H30M00S"]),
        ("hours", 744.5, [timedelta(hours=744, minutes=30)]),
        ("hours", 12040.5, ["12 040:30", "12040:30"]),
        ("stop_hours", 1.5, ["1:30", time(1, 30)]),
        ("hours", 0.3, [0.1 + 0.2]),
        ("coverage", 0.25, ["25%", "25 %", "0,25", ".25", "0.250"]),
        ("shape", 2.125, ["2.125", "2,125"]),
        ("position", 3, ["3", "Cyl 3", "No. 3", "#3", "№3", 3.0]),
        ("position", None, ["all"]),
        ("hours", None, ["", "N/A", "n/a", "NA", "н/д", "-", "—", "?", "TBD"]),
        ("date", None, ["", "N/A", "-"]),
        ("date", NOV_3, ["2025-11-03", "2025/11/03", "2025.11.3", "20251103", 20251103.0]),
        ("date", NOV_3, ["03.11.2025", "3.11.25", "03.11.25", "3. 11. 2025", "03.11.2025 г."]),
        ("date", NOV_3, ["3 Nov 2025", "03-NOV-25", "Nov 3, 2025", "Monday, 3rd of November 2025"]),
        ("date", NOV_3, ["3 ноября 2025 г.", "3 листопада 2025", "3 de noviembre de 2025"]),
        ("date", NOV_3, ["2025-11-03T23:30:00-05:00", "3 Nov 2025 11:30 PM", "\u200e3.11.2025"]),
        ("date", NOV_3, [NOV_3, datetime(2025, 11, 3, 23, 59), 45964.0, "45964", 45964.75]),  # noqa: DTZ001
        ("date", date(2025, 3, 3), ["03/03/2025", "3. März 2025", "3 mars 2025"]),
        ("critical", True, ["yes", "YES", "Y", "True", "1", 1.0, "Да", "✓", "x", "Yes."]),
        ("critical", False, ["no", "N", "FALSE", "0", 0.0, "НЕТ", "nein"]),
        ("critical", None, ["", "N/A", "-"]),
        ("action", "replaced", ["Replaced", "REPLACE", "renewed", "Замена"]),
        ("on_failure", "repair", ["Repaired", "repair"]),
        ("ship", "Nordic Star", ["Nordic  Star", "Nordic\u00a0Star", "Nordic\nStar\u200b"]),
        ("ship", "N/A", ["N/A"]),
        ("serial", None, ["N/A", "-"]),
        ("serial", "NA", ["NA"]),
        ("serial", "123", [123.0]),
        ("serial", "00123", ["00123"]),
        ("description", "N/A", ["N/A", "'N/A"]),
        ("description", "=1+1", ["=1+1", "'=1+1"]),
        ("description", "a\nb", ["a\r\nb"]),
    ],
)
def test_a_cell_is_read_in_each_of_its_spellings(column, value, cells):
    assert [values(column, [cell])[0] for cell in cells] == [value] * len(cells)


@pytest.mark.parametrize(
    ("column", "said", "cells"),
    [
        (
            "hours",
            messages.NOT_A_NUMBER(),
            ["38OO", "nan", "inf", "1,2,3", "12 34", "1.234.5", "about 5"],
        ),
        (
            "hours",
            messages.NOT_A_NUMBER(),
            ["744:75", "5 months", "10²", "1½", "5%", "$5", "1_000", "TRUE"],
        ),
        ("hours", messages.NOT_A_NUMBER(), ["1 " * 50_000, "1" * 100_000 + "x"]),
        ("position", messages.NOT_A_NUMBER(), ["1-6", "1, 3", "no " * 50_000 + "\n"]),
        ("part_cost", messages.NOT_A_NUMBER(), ["1:30", "5 h", "(5)", "5k"]),
        ("hours", messages.DATE_FOR_NUMBER(), [NOV_3]),
        ("part_cost", messages.TIME_FOR_NUMBER(), [time(1, 30), timedelta(hours=30)]),
        ("hours", WHICH_MARK, ["12.000", "12,000", "1.234", "12.000 h"]),
        ("quantity", WHICH_MARK, ["1,000"]),
        ("hours", messages.FORMULA_FAILED(), ["#REF!", "#N/A", "#ДЕЛ/0!"]),
        ("serial", messages.FORMULA_FAILED(), ["#REF!"]),
        ("date", WHICH_ORDER, ["02/05/2025", "2-5-2025"]),
        ("date", ANY_ORDER, ["02/05/25"]),
        (
            "date",
            messages.NOT_A_DATE(),
            ["2025-02-30", "Nov 2025", "3 Nov", "2025", "13/13/2025", 30510e2],
        ),
        (
            "date",
            messages.NOT_A_DATE(),
            ["3 jui 2025", "1899-12-30", "12000", time(3), "mon" * 50_000],
        ),
        ("date", messages.ONLY_IF_YEAR_FIRST(order=YEAR), ["31/04/25", "99/05/02"]),
        ("critical", messages.NOT_YES_OR_NO(), ["maybe", "2", "✗"]),
        ("at_sea", messages.NOT_YES_OR_NO(), ["-"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cell_that_is_not_clear_is_refused(column, said, cells):
    assert [cell for cell in cells if refusal(column, [cell]) != about(cell, said)] == []


@pytest.mark.parametrize(
    ("cells", "spelling", "expected"),
    [
        (["12.000", "9,5"], {}, [12000, 9.5]),
        (["12.000", "9.5"], {}, [12, 9.5]),
        (["12,000", "9.5"], {}, [12000, 9.5]),
        (["12,000", "0,125"], {}, [12, 0.125]),
        (["12.000", "1.200.000"], {}, [12000, 1200000]),
        (["9,99", "9.5"], {}, [9.99, 9.5]),
        (["12.000", "9"], {"decimal": "comma"}, [12000, 9]),
        (["12.000", "9"], {"decimal": "point"}, [12, 9]),
        (["1.234", "12.000"], {"comma_separated": True}, [1.234, 12]),
    ],
)
def test_a_separator_is_read_from_the_rest_of_its_column_or_the_option(cells, spelling, expected):
    assert values("part_cost", cells, **spelling) == expected


@pytest.mark.parametrize(
    ("column", "cells", "spelling", "said"),
    [
        ("hours", ["12.000", "9", "1 234", 9.5], {}, WHICH_MARK),
        ("hours", ["12.000", "9,5", "9.5"], {}, WHICH_MARK),
        ("hours", ["1.234"], {"comma_separated": True}, WHICH_MARK),
        ("part_cost", ["12.500"], {"comma_separated": True}, WHICH_MARK),
        ("part_cost", ["€1.250"], {"comma_separated": True}, WHICH_MARK),
        ("part_cost", ["9,99"], {"decimal": "point"}, messages.OTHER_DECIMAL_MARK(mark=".")),
        ("date", ["02/05/2025", "2025-05-25"], {}, WHICH_ORDER),
        ("date", ["02/05/2025", "25/05/2025", "05/25/2025"], {}, messages.MIXED_DATE_ORDERS()),
        ("date", ["05/25/2025"], {"dates": "day-first"}, messages.OTHER_DATE_ORDER(order=DAY)),
        ("date", ["25/03/2025", date(2025, 5, 3)], {}, messages.DAY_AND_MONTH_SWAPPED()),
        ("date", ["25.11.03", "25.11.04"], {}, messages.WHICH_DATE_ORDER(orders=(DAY, YEAR))),
        ("date", ["02/05/25", "31/04/25"], {}, ANY_ORDER),
        ("critical", ["x", "yes"], {}, messages.NOT_YES_OR_NO()),
        ("at_sea", ["x", ""], {}, messages.TICK_UNCLEAR()),
        ("on_board", ["✓", ""], {}, messages.TICK_UNCLEAR()),
    ],
)
def test_a_column_that_does_not_decide_is_refused(column, cells, spelling, said):
    assert refusal(column, cells, **spelling) == about(cells[0], said)


@pytest.mark.parametrize(
    ("cells", "order", "first"),
    [
        (["02/05/2025", "25/05/2025"], None, "2025-05-02"),
        (["02/05/2025", "05/25/2025"], None, "2025-02-05"),
        (["02/05/25", "25/05/25"], None, "2025-05-02"),
        (["02.05.2025", "05.25.2025"], None, "2025-02-05"),
        (["02/05/2025"], "day-first", "2025-05-02"),
        (["02.05.2025"], "month-first", "2025-02-05"),
        (["25/05/02"], "year-first", "2025-05-02"),
        (["25-May-02"], "year-first", "2025-05-02"),
        (["2025-05-02"], "month-first", "2025-05-02"),
    ],
)
def test_the_order_of_a_date_is_read_from_its_column_or_the_option(cells, order, first):
    assert str(values("date", cells, dates=order)[0]) == first


def test_what_was_inferred_is_reported():
    number = messages.NUMBER_READ_AS(cell="12.000", number=12000)
    assert parse("hours", ["12.000", "9,5"]).note == number
    day = messages.DATE_READ_AS(cell="02.05.2025", day=date(2025, 5, 2), order=DAY)
    assert parse("date", ["02.05.2025"]).note == day
    assert parse("date", [45964.0]).warning == messages.DAY_NUMBER(cell="45964", day=NOV_3)
    sums = parse("part_cost", ["$5", "6", "€7"])
    assert sums.warning == messages.CURRENCY_NOT_CONVERTED(currency="$")
    assert sums.faults == {2: messages.OTHER_CURRENCY(cell="€7", currency="$")}


def test_a_form_takes_only_what_speaks_for_itself():
    assert values("hours", ["1 234,5", "9.99", "744:30"], typed=True) == [1234.5, 9.99, 744.5]
    assert values("serial", ["N/A", "'=1", "#REF!"], typed=True) == ["N/A", "'=1", "#REF!"]
    assert refusal("hours", ["12.000", "9,5"], typed=True).has(messages.DECIMAL_OR_THOUSANDS)
    for column, cells in {
        "hours": ["N/A", "-", "500 hrs"],
        "part_cost": ["$5"],
        "coverage": ["25%"],
        "date": ["25/11/2025", "3.11.2025", "45964", "20251103"],
        "critical": ["x", "-"],
    }.items():
        assert all(refusal(column, [cell], typed=True) for cell in cells)
