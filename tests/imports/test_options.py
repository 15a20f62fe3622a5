"""What the user says of a file: it is heeded, or the import says why not."""

import io

import pytest

from pmsapp.cli.importing import _progress_bar
from pmsapp.imports.importer import import_files
from pmsapp.logbook.submission import IMPORT, Submission
from tests.imports.fleet import lines, with_fleet, workbook
from tests.office import at, sqlite_only

ONE = "Date,Main\n2025-11-01,100\n"
AURORA = {"ship": "Aurora"}


def test_columns_are_mapped_to_engines_or_skipped(read):
    columns = {"day": "date", "me": "main", "dg": "generator 2", "boiler": "skip"}
    sheet = "Day,ME,DG,Boiler\n2025-11-01,1,2,3\n"
    result = with_fleet(read, "hours.csv", sheet, owners=AURORA, columns=columns)
    assert lines(result, "hours", "ship engine hours") == ["Aurora|Main|1", "Aurora|Generator 2|2"]
    assert "hours.csv" not in result.warnings


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("hours.csv", f"Vessel: Borealis\n{ONE}"),
        ("hours.csv", f"Running hours of M/V Borealis, third quarter\n{ONE}"),
        ("Aurora.csv", f"Borealis\n{ONE}"),
        ("Borealis.csv", ONE),
        ("Aurora.xlsx", {"Borealis": ONE}),
    ],
)
def test_a_stated_ship_is_refused_where_the_file_names_another(read, name, content):
    errors = with_fleet(read, name, content, owners=AURORA).errors
    assert "the ship is 'Borealis', not 'Aurora'" in errors


@pytest.mark.parametrize(
    ("content", "ship", "said"),
    [
        (f"Vessel: Celeste\n{ONE}", "Aurora", "Aurora, but the title has Celeste"),
        ({"Aurora": f"Vessel: Borealis\n{ONE}"}, "Aurora", "Aurora, but the title has Borealis"),
        ("Date,Main\nBorealis\n2025-11-01,1", "Borealis", "Borealis, in spite of --ship"),
        ("Ship,Date,Main\nBorealis,2025-11-01,1", "Borealis", "Its own ship column holds"),
    ],
)
def test_any_other_disagreement_with_a_stated_ship_is_said(read, content, ship, said):
    result = with_fleet(read, "hours.csv", content, owners=AURORA)
    assert result.column("ship", "hours") == [ship]
    assert said in result.warnings


@sqlite_only
def test_the_commands_options_are_heeded_or_refused(office):
    office.start()
    path = office.folder / "log.xlsx"
    sheet = "Component,Job,Interval,When\nValve,Grind,12.000,02/05/2025"
    path.write_bytes(workbook({"Now": sheet, "Before": sheet.replace("2025", "2024")}))
    given = [
        *("import", path, "--table", "Before=skip", "--column", "when=Last date"),
        *("--decimal", "comma", "--dates", "month-first", "--ship", "aurora", "--engine", "Main"),
    ]
    for more, said in [
        (("--table", "Befor=skip"), "no file or sheet is 'befor'. Did you mean 'before'?"),
        (("--table", "plans"), "there is no table 'plans'"),
        (("--column", "Wen=skip"), "no column is 'wen'. Did you mean 'when'?"),
        (("--column", "When"), "--column takes TITLE=COLUMN"),
        (("--column", "When=day"), "planning has no column 'day'"),
        (("--encoding", "runes"), "no such encoding"),
    ]:
        result = office.invoke(*given, *more)
        assert result.exit_code
        assert said in result.stderr
    unused = office.refused("import", office.files(engines={}), "--ship", "Borealis")
    assert "--ship: no sheet lacks the ship" in unused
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
    with _progress_bar() as progress:
        progress("Reading [b]hours.csv", 0.4)
    shown = screen.getvalue()
    assert ("40%" in shown and "Reading [b]hours.csv" in shown) if terminal else not shown


@sqlite_only
def test_progress_runs_on_through_the_saving(office):
    folder = office.files(ships={}, engines={}, hours=[at(0), at(100)])
    told = []
    submission = Submission("office", IMPORT, office.today)
    import_files(office.database, [folder], submission, progress=lambda *step: told.append(step))
    shares = [share for _, share in told]
    assert shares == sorted(shares)
    assert len({share for doing, share in told if doing == "Saving"}) > 1
    assert told[-1] == ("Checking the hours", pytest.approx(0.85))
