"""What the user says of a file: it is heeded, or the import says why not."""

import io

import pytest

from pmsapp.cli import importing
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.imports import messages
from pmsapp.imports.importer import import_files
from pmsapp.logbook.submission import IMPORT, Submission
from tests.imports.fleet import lines, with_fleet, workbook
from tests.imports.remarks import in_one, remark, taken
from tests.office import at
from tests.wording import says

ONE = "Date,Main\n2025-11-01,100\n"
AURORA = {"ship": "Aurora"}


def test_columns_are_mapped_to_engines_or_skipped(read):
    columns = {"day": "date", "me": "main", "dg": "generator 2", "boiler": "skip"}
    sheet = "Day,ME,DG,Boiler\n2025-11-01,1,2,3\n"
    result = with_fleet(read, "hours.csv", sheet, owners=AURORA, columns=columns)
    assert lines(result, "hours", "ship engine hours") == ["Aurora|Main|1", "Aurora|Generator 2|2"]
    assert not [each for each in result.warnings if "hours.csv" in each.source]


@pytest.mark.parametrize(
    ("name", "content", "where"),
    [
        ("hours.csv", f"Vessel: Borealis\n{ONE}", "title"),
        ("hours.csv", f"Running hours of M/V Borealis, third quarter\n{ONE}", "title"),
        ("Aurora.csv", f"Borealis\n{ONE}", "title"),
        ("Borealis.csv", ONE, "file"),
        ("Aurora.xlsx", {"Borealis": ONE}, "sheet"),
    ],
)
def test_a_stated_ship_is_refused_where_the_file_names_another(read, name, content, where):
    errors = with_fleet(read, name, content, owners=AURORA).errors
    chosen = remark(messages.OPTION_SAYS, owner="ship", name="Aurora")
    assert in_one(errors, chosen, remark(messages.BUT_NAMED_IN[where], name="Borealis"))


@pytest.mark.parametrize(
    ("content", "ship", "said"),
    [
        (f"Vessel: Celeste\n{ONE}", "Aurora", taken("Aurora", "title", "Celeste")),
        ({"Aurora": f"Vessel: Borealis\n{ONE}"}, "Aurora", taken("Aurora", "title", "Borealis")),
        (
            "Date,Main\nBorealis\n2025-11-01,1",
            "Borealis",
            [
                remark(messages.OWNER_FROM_ROW["ship"], name="Borealis"),
                remark(messages.OPTION_NOT_USED_BELOW, owner="ship"),
            ],
        ),
        (
            "Ship,Date,Main\nBorealis,2025-11-01,1",
            "Borealis",
            [remark(messages.OWN_COLUMN_USED, owner="ship")],
        ),
    ],
)
def test_any_other_disagreement_with_a_stated_ship_is_said(read, content, ship, said):
    result = with_fleet(read, "hours.csv", content, owners=AURORA)
    assert result.column("ship", "hours") == [ship]
    assert in_one(result.warnings, *said)


def test_the_commands_options_are_heeded_or_refused(office):
    office.start()
    path = office.folder / "log.xlsx"
    sheet = "Component,Job,Interval,When\nValve,Grind,12.000,02/05/2025"
    path.write_bytes(workbook({"Now": sheet, "Before": sheet.replace("2025", "2024")}))
    given = [
        *("import", path, "--table", "Before=skip", "--column", "when=Last date"),
        *("--decimal", "comma", "--dates", "month-first", "--ship", "aurora", "--engine", "Main"),
    ]
    for more, *expected in [
        (
            ("--table", "Befor=skip"),
            importing.UNKNOWN_SHEET(name="befor"),
            DID_YOU_MEAN(name="before"),
        ),
        (("--table", "plans"), importing.UNKNOWN_TABLE(name="plans")),
        (("--column", "Wen=skip"), importing.UNKNOWN_TITLE(name="wen"), DID_YOU_MEAN(name="when")),
        (("--column", "When"), importing.NOT_A_PAIR()),
        (("--column", "When=day"), messages.CHOSEN_COLUMN_UNKNOWN(table="planning", name="day")),
        (("--encoding", "runes"), importing.UNKNOWN_ENCODING()),
    ]:
        result = office.invoke(*given, *more)
        assert result.exit_code
        assert all(says(result.stderr, each.text, **each.values) for each in expected)
    unused = office.refused("import", office.files(engines={}), "--ship", "Borealis")
    assert says(unused, importing.OWNER_NOT_USED, owner="--ship")
    office.run(*given)
    assert [job.interval_h for job in office.rows("job")] == [12000]
    assert [str(entry.date) for entry in office.rows("work")] == ["2025-02-05"]


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_is_drawn_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    with importing._progress_bar() as progress:
        progress(messages.READING(file="[b]hours.csv"), 0.4)
    shown = screen.getvalue()
    assert (
        ("40%" in shown and says(shown, messages.READING, file="[b]hours.csv"))
        if terminal
        else not shown
    )


def test_progress_runs_on_through_the_saving(office):
    folder = office.files(ships={}, engines={}, hours=[at(0), at(100)])
    told = []
    submission = Submission("office", IMPORT, office.today)
    import_files(office.database, [folder], submission, progress=lambda *step: told.append(step))
    shares = [share for _, share in told]
    assert shares == sorted(shares)
    assert len({share for doing, share in told if doing == messages.SAVING()}) > 1
    assert told[-1] == (messages.CHECKING_HOURS(), pytest.approx(0.85))
