"""The notes and errors of an analysis are a stored format. Every release must read the old ones."""

import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa

from pmsapp.advice import messages as advice_messages
from pmsapp.advice import notes
from pmsapp.advice.review import review_advice
from pmsapp.advice.rows import Advice
from pmsapp.analysis import messages
from pmsapp.core.db import Base
from pmsapp.core.errors import DISK_FULL, PmsError
from pmsapp.fits import estimates
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.models import Fit, Recommendation
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n.message import TEXTS, Plural, Text, phrase, verbatim
from pmsapp.i18n.template import SELF_NAMING, pieces
from tests.advice.test_thin_log import thin_log
from tests.office import TODAY

_LINES = Path(__file__).with_name("stored_messages.txt").read_text(encoding="utf-8").splitlines()
STORED = {code: set(names) for code, *names in map(str.split, _LINES) if code != "#"}


def values_needed(text):
    forms = text.english + (f"{text.many}{{count}}" if isinstance(text, Plural) else "")
    return {name for _, name, form in pieces(forms) if name and form not in SELF_NAMING}


def test_each_message_that_was_ever_stored_can_still_be_worded():
    assert STORED.keys() - TEXTS.keys() == set()
    assert [code for code, names in STORED.items() if values_needed(TEXTS[code]) - names] == []


@pytest.mark.parametrize("module", [distribution_notes, estimates, notes, messages])
def test_each_message_that_can_be_stored_is_listed(module):
    codes = {text.code for text in vars(module).values() if isinstance(text, Text)}
    assert codes - STORED.keys() == set()


def test_whoever_reads_the_notes_has_their_texts():
    script = "import pmsapp.advice.review, pmsapp.i18n.message as m; print(*m.TEXTS)"
    known = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {code for code in STORED.keys() - known if not code.startswith("analysis.")} == set()


@pytest.mark.parametrize(
    ("row", "model"), [(estimates.LifeEstimate, Fit), (Advice, Recommendation)]
)
def test_the_results_have_every_column_of_their_table(row, model):
    assert set(model.__table__.c.keys()) - row.types().keys() == {"run_id"}


@pytest.mark.parametrize(
    ("error", "read"),
    [
        (PmsError(DISK_FULL(cause="No room")), DISK_FULL(cause="No room")),
        (PmsError(phrase("{name}", name="No code")), verbatim("No code")),
        (MemoryError(), messages.OUT_OF_MEMORY()),
        (ZeroDivisionError(), messages.UNEXPECTED()),
        (KeyboardInterrupt(), messages.STOPPED()),
    ],
)
def test_any_error_can_be_stored(error, read):
    assert messages.load_error(messages.dump_error(error)) == read


@pytest.mark.parametrize(
    ("stored", "read"),
    [
        ("From an early release.", verbatim("From an early release.")),
        ('{"code":"error.of_another_release"}', messages.SEE_THE_LOG()),
        ('{"code":"error.disk_full"}', messages.SEE_THE_LOG()),
    ],
)
def test_an_error_that_another_release_stored_can_be_shown(stored, read):
    assert messages.load_error(stored) == read


def test_an_english_reason_to_keep_is_shown_until_the_interval_is_changed(office):
    def note():
        with office.database.read() as session:
            return review_advice(session, load_fleet(session, TODAY)).jobs["advice_note"][0]

    office.start(**thin_log([400, 500, 600], job={"interval_h": 220}))
    office.run("optimise", "--criterion", "long-run")
    old = {"id": 2, "run_id": 2, "note": "As it was stored."}
    copies = {
        name: office.rows(name)[0]._asdict() for name in ("analysis_run", "fit", "recommendation")
    }
    with office.database.write() as session:
        for name, row in copies.items():
            values = {key: old.get(key, value) for key, value in row.items()}
            session.execute(sa.insert(Base.metadata.tables[name]), values)
    assert note().parts == (verbatim(old["note"]),) * 2
    office.load(schedules={"interval_h": 200})
    assert note().parts == (advice_messages.CHANGED_SINCE_KEPT(), verbatim(old["note"]))
