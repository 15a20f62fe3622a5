import gettext
import pickle
from datetime import date

import numpy as np
import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo

from pmsapp.core.frames import frame_of, message_column, records
from pmsapp.i18n import reader
from pmsapp.i18n.message import NOTHING, Plural, Text, phrase, sentences, verbatim
from pmsapp.i18n.reader import Reader, worded_for
from pmsapp.i18n.stored import dump_message, load_message
from tests.wording import said, says

LATE = Plural(
    "test.late", "{count} job, {at:hours}: {names}.", "{count} jobs, {at:hours}: {names}."
)
ENTER = Text("test.enter", "[{labour_h:column}] [{dry_run:option}] {day} {why}")
SHORT = Text("test.short", "!")


def test_a_message_is_worded_in_the_readers_language(tmp_path, monkeypatch):
    catalog = Catalog("uk")
    forms = [
        f"{{count}} {jobs}, {{at:hours}}: {{names}}." for jobs in ("робота", "роботи", "робіт")
    ]
    catalog.add((LATE.english, LATE.many), forms)
    catalog.add("{number} h", "{number} год")
    with (tmp_path / "uk.mo").open("w+b") as file:
        write_mo(file, catalog)
        file.seek(0)
        catalogues = {"uk": gettext.GNUTranslations(file), "en": gettext.NullTranslations()}
    monkeypatch.setattr(reader, "load_catalogue", catalogues.get)
    late = [LATE(count=count, at=12500.5, names=["A", "B", "C"]) for count in (21, 3, 5)]

    with worded_for(Reader("uk")):
        assert [str(each).split()[1] for each in late] == ["робота,", "роботи,", "робіт,"]
        assert str(late[2]).startswith("5 робіт, 12\N{NO-BREAK SPACE}500,5 год: A, B ")
    assert str(late[2]) == "5 jobs, 12,500.5 h: A, B and C."


def test_a_reader_has_own_names_for_columns_and_own_wording():
    message = ENTER(day=date(2026, 3, 4), why="{not a place}")
    assert str(message) == "[labour_h] [--dry-run] 2026-03-04 {not a place}"
    with worded_for(Reader(column=str.upper, option=str.title)):
        assert str(message).startswith("[LABOUR_H] [Dry_Run]")
    with worded_for(Reader(instead={ENTER: SHORT})):
        assert str(sentences(message, message)) == "! !"


def test_messages_join_compare_and_nest():
    inner = LATE(count=1, at=5, names=["A"])
    joined = sentences(NOTHING, sentences(SHORT(), None, ENTER(day=None, why=inner)), SHORT())
    assert [part.code for part in joined.parts] == ["test.short", "test.enter", "test.short"]
    assert joined.find(LATE).values["at"] == 5
    assert not SHORT().has(LATE)
    assert not sentences(None, NOTHING)
    assert len({joined, pickle.loads(pickle.dumps(joined)), inner}) == 2
    assert phrase("One") != phrase("Other")


def test_a_stored_message_comes_back_whole():
    inner = LATE(count=np.int64(2), at=np.float64(0.1), names=["Клапан", '"code"'])
    message = sentences(ENTER(day=date(2026, 3, 4), why=inner, code="x", date=None), SHORT())
    for each in (message, NOTHING, verbatim('{"code":')):
        assert load_message(dump_message(each)) == each
    assert str(load_message("Kept: {as} it was.")) == "Kept: {as} it was."
    with pytest.raises(ValueError, match="no code"):
        dump_message(phrase("A label"))


def test_a_frame_keeps_messages_as_they_are():
    notes = [SHORT(), NOTHING]
    assert [row["note"] for row in records(frame_of({"note": message_column(notes)}))] == notes


def test_a_code_is_declared_once():
    with pytest.raises(ValueError, match=r"test\.short"):
        Text("test.short", "Another")


def test_the_tests_tell_one_value_from_another():
    output = f"Warning: {LATE(count=15, at=1500, names=['A', 'B'])}\n"
    assert says(output, LATE, count=15, at=1500)
    assert not says(output, LATE, count=5)
    assert not says(output, LATE, at=500)
    assert not says(output, SHORT)
    assert said(output, LATE, count=15)[0]["at"] == "1,500 h"
