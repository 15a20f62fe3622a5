"""Every sentence is marked for gettext, and is given the values that it shows."""

import ast
import re
from types import ModuleType

import jinja2
import lxml.html
import pytest
from jinja2 import nodes

from pmsapp.i18n.message import Plural, Text
from pmsapp.i18n.template import FORMATS, SELF_NAMING, pieces
from tests.source import MODULES, TEMPLATES, imported, name_of

# The command line and the API's description stay English, and the maths says nothing to users.
ENGLISH_ONLY = ("pmsapp/cli/", "pmsapp/reliability/", "pmsapp/api/description", "pmsapp/api/shapes")
MARKS = {"Text", "Plural", "phrase", "_", "gettext", "ngettext", "pgettext"}
FOR_PROGRAMMERS = re.compile(
    r"(Value|Type|Key|Runtime|Assertion|Lookup)Error|debug|info|warning|error|exception|compile"
    r"|TypeVar|TypeAliasType|namedtuple"
)
PROSE = re.compile(r"\b[A-Z][a-z]+ [a-z]{2,}\b|\b[a-z]{2,} [a-z]{2,}[.?:]( |$)|^[A-Z][a-z]{2,}$")
SQL = re.compile(r"\b(SELECT|PRAGMA|FROM|IS NULL|IS NOT|AND|OR|IN)\b")
EXCUSE = "# not shown"
"""Ends a line whose string only looks like prose: words that the reader matches, or a header."""


def called(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def strings_in(node):
    """Those that a user may see, and that are not marked."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
        return
    if isinstance(node, ast.Assert) or (isinstance(node, ast.keyword) and node.arg == "synonyms"):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    children = [
        child
        for name, value in ast.iter_fields(node)
        if name not in ("annotation", "returns")
        for child in (value if isinstance(value, list) else [value])
        if isinstance(child, ast.AST)
    ]
    if isinstance(node, ast.Call) and FOR_PROGRAMMERS.fullmatch(called(node)):
        return
    if isinstance(node, ast.Call) and called(node) in MARKS:
        children = [child for child in children if not isinstance(child, ast.Constant)]
    for child in children:
        yield from strings_in(child)


def unmarked_in_python(source):
    lines = source.splitlines()
    return [
        f"{found.lineno}: {found.value}"
        for found in strings_in(ast.parse(source))
        if PROSE.search(found.value)
        and not SQL.search(found.value)
        and not any(EXCUSE in line for line in lines[found.lineno - 1 : found.end_lineno])
        and not (found.value.isidentifier() and re.search(rf"\bclass {found.value}\b", source))
    ]


def unmarked_in_template(source):
    tree = jinja2.Environment(extensions=["jinja2.ext.i18n"]).parse(source)
    markup = lxml.html.document_fromstring(
        "<p>0</p>" + "0".join(data.data for data in tree.find_all(nodes.TemplateData))
    )
    shown = markup.xpath("//text() | //@aria-label | //@placeholder | //@title | //@alt")
    marked = {
        id(argument)
        for call in tree.find_all(nodes.Call)
        if getattr(call.node, "name", None) in MARKS
        for argument in call.args
    }
    constants = [
        each.value
        for each in tree.find_all(nodes.Const)
        if isinstance(each.value, str) and id(each) not in marked
    ]
    return [
        *(text.strip() for text in shown if re.search(r"[A-Za-z]{2}", text.replace("pmsapp", ""))),
        *filter(PROSE.search, constants),
    ]


def faulty_calls(source, module):
    for call in ast.walk(ast.parse(source)):
        if not isinstance(call, ast.Call):
            continue
        target = vars(module).get(getattr(call.func, "id", None))
        if isinstance(call.func, ast.Attribute) and isinstance(call.func.value, ast.Name):
            owner = vars(module).get(call.func.value.id)
            target = vars(owner).get(called(call)) if type(owner) is ModuleType else None
        given = {keyword.arg for keyword in call.keywords}
        if type(target) in (Text, Plural):
            forms = [target.english, *(["{count}", target.many] if hasattr(target, "many") else [])]
        elif called(call) in MARKS and isinstance(call.func, ast.Name):
            forms = call.args[: 2 if called(call) in ("ngettext", "Text") else 3]
            forms = forms if called(call) in ("ngettext", "Text", "Plural") else forms[:1]
            if not all(isinstance(form, ast.Constant) for form in forms):
                yield f"{call.lineno}: gettext cannot find a text that is not written out"
                continue
            forms = [form.value for form in forms]
            given |= {"ngettext": {"count"}, "Text": {None}, "Plural": {None}}.get(
                called(call), set()
            )
        else:
            continue
        for _, name, form in pieces("".join(forms)):
            if form not in FORMATS:
                yield f"{call.lineno}: there is no format {form}"
            if name and form not in SELF_NAMING and not given & {name, None}:
                yield f"{call.lineno}: no value for {name}"


def by_folder(paths):
    folders = {}
    for path in paths:
        folders.setdefault(name_of(path.parent), []).append(path)
    return pytest.mark.parametrize("paths", folders.values(), ids=list(folders))


def findings(paths, look):
    return "\n".join(
        f"{name_of(path)}: {found}"
        for path in paths
        for found in look(path.read_text(encoding="utf-8"), path)
    )


@by_folder(path for path in MODULES if not name_of(path).startswith(ENGLISH_ONLY))
def test_no_module_has_an_unmarked_sentence(paths):
    found = findings(paths, lambda source, _: unmarked_in_python(source))
    assert not found, f"\n{found}"


@by_folder(TEMPLATES)
def test_no_template_has_unmarked_text(paths):
    found = findings(paths, lambda source, _: unmarked_in_template(source))
    assert not found, f"\n{found}"


@by_folder(path for path in MODULES if name_of(path) != "pmsapp/i18n/message.py")
def test_each_message_is_given_the_values_that_it_shows(paths):
    found = findings(paths, lambda source, path: faulty_calls(source, imported(path)))
    assert not found, f"\n{found}"


def test_these_checks_can_fail():
    assert unmarked_in_python('raise PmsError(f"There is no {name}.")')
    assert unmarked_in_template('<p title="{{ x }}">Due {{ x }}</p>') == ["Due 0"]
    assert unmarked_in_template('{{ heading("Due work") }}') == ["Due work"]
    assert not unmarked_in_template('{{ heading(_("Due work")) }}{% trans %}Due{% endtrans %}')
    assert list(faulty_calls('_("At {hours:hours}", hour=1)', re)) == ["1: no value for hours"]
