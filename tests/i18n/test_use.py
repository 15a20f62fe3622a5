"""Faults in the use of texts that would show only on a rare page, or in another language."""

import ast
import re
from collections import Counter

import jinja2
from jinja2 import nodes

from tests.i18n.test_marking import called, findings
from tests.source import MODULES, ROOT, TEMPLATES, name_of

WORDS_AT_ONCE = {"_", "gettext", "ngettext"}
PLACEHOLDER = re.compile(r"%%|%\((\w+)\)s")


def worded_at_import(node):
    """Such a sentence would stay English for every reader."""
    if isinstance(node, ast.Call) and called(node) in WORDS_AT_ONCE:
        yield f"{node.lineno}: use phrase() outside a function"
    is_function = isinstance(node, ast.FunctionDef | ast.Lambda)
    for child in [node.args] if is_function else ast.iter_child_nodes(node):
        yield from worded_at_import(child)


def faulty_template_calls(source):
    environment = jinja2.Environment(extensions=["jinja2.ext.i18n"])
    environment.newstyle_gettext = True
    tree = environment.parse(source)
    for name in tree.find_all(nodes.Name):
        if name.name in WORDS_AT_ONCE and name.ctx != "load":
            yield f"{name.lineno}: a variable hides {name.name}()"
    for call in tree.find_all(nodes.Call):
        function = getattr(call.node, "name", None)
        if function not in {*WORDS_AT_ONCE, "pgettext"}:
            continue
        given = {keyword.key for keyword in call.kwargs}
        given |= {"num"} if function == "ngettext" else set()
        for form in call.args[:2]:
            if not isinstance(form, nodes.Const):
                yield f"{call.lineno}: gettext cannot find a text that is not written out"
                continue
            if "%" in PLACEHOLDER.sub("", form.value):
                yield f"{call.lineno}: write a percent sign as %%"
            for name in set(PLACEHOLDER.findall(form.value)) - given - {""}:
                yield f"{call.lineno}: no value for {name}"


def marks_looked_for(source):
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and called(call) in ("has", "all"):
            yield from (each.value for each in call.args if isinstance(each, ast.Constant))


def read(paths):
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def test_nothing_is_worded_when_its_module_is_imported():
    found = findings(MODULES, lambda source, _: worded_at_import(ast.parse(source)))
    assert not found, f"\n{found}"


def test_each_text_of_a_template_is_given_the_values_that_it_shows():
    found = findings(TEMPLATES, lambda source, _: faulty_template_calls(source))
    assert not found, f"\n{found}"


def test_every_declared_text_is_used():
    source = read([*MODULES, *TEMPLATES])
    declared = Counter(re.findall(r"^(\w+) = (?:Text|Plural|phrase)\(", source, re.MULTILINE))
    named = Counter(re.findall(r"\w+", source))
    assert [name for name, times in declared.items() if named[name] == times] == []


def test_the_marks_that_tests_look_for_exist():
    """`not page.has(mark)` would pass for ever once the mark was renamed."""
    scripts = [path for path in (ROOT / "static").glob("*/*.js") if "vendor" not in name_of(path)]
    known = set(re.findall(r"[\w.-]+", read([*MODULES, *TEMPLATES, *scripts])))
    tests = sorted((ROOT / "tests").rglob("test_*.py"))
    found = findings(tests, lambda source, _: set(marks_looked_for(source)) - known)
    assert not found, f"\n{found}"


def test_these_checks_can_fail():
    assert list(worded_at_import(ast.parse('TITLE = _("Due")')))
    assert list(worded_at_import(ast.parse('def page(title=_("Due")): pass')))
    assert not list(worded_at_import(ast.parse('def page(): return _("Due")')))
    for source in ('{{ _("5% late") }}', '{{ _("On %(day)s") }}', "{% set _, b = pair %}"):
        assert list(faulty_template_calls(source)), source
    assert not list(faulty_template_calls("{% trans %}5% on {{ day }}{% endtrans %}"))
    assert list(marks_looked_for('assert not page.has("late")')) == ["late"]
