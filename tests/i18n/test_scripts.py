"""Our JavaScript marks every sentence, and is given its translations."""

import io
import re
from functools import cache
from gettext import GNUTranslations

import pytest
from babel.messages import Catalog
from babel.messages.jslexer import _tokenize as tokenize
from babel.messages.mofile import write_mo
from lxml.html.defs import tags

from pmsapp.i18n import reader
from pmsapp.i18n.scripts import marked_texts, our_scripts, script_catalogue
from tests.source import ROOT, name_of

STATIC = ROOT / "static"
MARKS = ("gettext", "ngettext")
EXCUSE = "// not shown"
"""Ends a line whose string only looks like prose, such as the name of a key."""
each_script = pytest.mark.parametrize("script", our_scripts(STATIC), ids=name_of)


@cache
def words_of_markup():
    styles = "".join(path.read_text(encoding="utf-8") for path in STATIC.rglob("*.css"))
    return {*tags, *re.findall(r"\.([a-z]+)\b", styles)}


def is_prose(text):
    """A capitalised word, a word after a value, or one among others that no selector has."""
    words = [word.strip(".,:;?()\u2026") for word in re.sub(r"\$\{.*?\}", "0", text).split(" ")]
    if re.search(r"\} [a-z]{2}", text) or any(re.fullmatch("[A-Z][a-z]+", word) for word in words):
        return True
    bare = {word for word in words if re.fullmatch("[a-z]{2,}", word)}
    return len(words) > 1 and bool(bare - words_of_markup())


def strings_in(source):
    """Yield each string's token, and whether it is one of the texts that a marking call takes."""
    marking, before = False, None
    for token in tokenize(source, jsx=False, dotted=False):
        if token.type in ("string", "template_string"):
            yield token, marking and token.type == "string"
        else:
            marking = token.value in ("+", ",") if marking else before in MARKS
        before = token.value


def unmarked_in(source):
    lines = source.splitlines()
    return [
        f"{token.lineno}: {token.value}"
        for token, marked in strings_in(source)
        if not marked and is_prose(token.value[1:-1]) and EXCUSE not in lines[token.lineno - 1]
    ]


@each_script
def test_no_script_has_unmarked_prose(script):
    assert unmarked_in(script.read_text(encoding="utf-8")) == []


@each_script
def test_babel_finds_the_text_of_every_call(script):
    """It misses a text that is not written out, or a call among the arguments of another."""
    code = re.sub(r"^\s*//.*", "", script.read_text(encoding="utf-8"), flags=re.MULTILINE)
    calls = re.findall(r"(?<!function )\bn?gettext\(\s*(.)", code)
    assert calls == ['"'] * len(list(marked_texts(script)))


@each_script
def test_a_text_uses_only_the_formats_that_there_are(script):
    module = (STATIC / "js" / "i18n.js").read_text(encoding="utf-8")
    table = re.search(r"const FORMATS = \{(.*?)\n\};", module, re.DOTALL)[1]
    used = re.findall(r"\{\w+:(\w+)\}", str(list(marked_texts(script))))
    assert set(used) <= set(re.findall(r"^  (\w+)", table, re.MULTILINE))


def test_the_check_for_prose_can_fail():
    for source in ('say("Saved")', "say(`${n} waiting`)", 'gettext("{x}", { x: "all positions" })'):
        assert unmarked_in(source), source
    assert not unmarked_in('line(ngettext("One job.", "Many " + "jobs.", n), "notice good")')


def test_a_plural_has_a_form_for_each_of_the_browsers_categories(tmp_path, monkeypatch):
    (tmp_path / "page.js").write_text(
        'gettext("Day"); gettext("Untranslated"); ngettext("a day", "days", n);'
        'ngettext("a week", "weeks", n);'
    )
    catalog, file = Catalog("uk"), io.BytesIO()
    catalog.add("Day", "День")
    catalog.add(("a day", "days"), ("день", "дні", "днів"))
    write_mo(file, catalog)
    file.seek(0)
    translations = GNUTranslations(file)
    monkeypatch.setattr(reader, "load_catalogue", lambda _: translations)
    with reader.worded_for(reader.Reader("uk")):
        assert script_catalogue(tmp_path) == {
            "language": "uk",
            "locale": "uk",
            "texts": [("Day", "День")],
            "plurals": [("a day", {"one": "день", "few": "дні", "many": "днів"})],
        }
