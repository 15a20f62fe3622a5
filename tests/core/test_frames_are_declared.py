"""A frame that crosses a package says which columns it has."""

import ast
import re
from functools import cache

import pytest

from tests.source import MODULES, ROOT, name_of

EXCUSE = "# any columns"
"""Ends the line of a function or a field that passes on whatever frame it is given."""
# `core` has the tools for all frames, and an edge gives its frames to nobody.
SERVICES = sorted(
    {path.relative_to(ROOT / "pmsapp").parts[0] for path in MODULES if path.parent.name != "pmsapp"}
    - {"core", "web", "cli", "api"}
)


def in_package(path, package):
    return name_of(path).startswith(f"pmsapp/{package}/")


@cache
def names_in(path):
    return set(re.findall(r"\w+", path.read_text(encoding="utf-8")))


def undeclared(path):
    """The public functions, methods and fields that give a bare DataFrame."""
    source = path.read_text(encoding="utf-8")
    lines, top = source.splitlines(), ast.parse(source).body
    classes = [each for each in top if isinstance(each, ast.ClassDef) and each.name[0] != "_"]
    for node in [*top, *(member for each in classes for member in each.body)]:
        given = getattr(node, "returns", None) or getattr(node, "annotation", None)
        name = getattr(node, "name", None) or getattr(getattr(node, "target", None), "id", "_")
        public = given is not None and not name.startswith("_")
        if public and "DataFrame" in ast.unparse(given) and EXCUSE not in lines[given.lineno - 1]:
            yield name


@pytest.mark.parametrize("package", SERVICES)
def test_each_frame_that_another_package_takes_is_declared(package):
    users = [
        path
        for path in MODULES
        if not in_package(path, package)
        and re.search(rf"pmsapp\.{package}\b", path.read_text(encoding="utf-8"))
    ]
    found = [
        f"{name_of(path)}: {name}"
        for path in MODULES
        if in_package(path, package)
        for name in undeclared(path)
        if any(name in names_in(user) for user in users)
    ]
    assert not found, "\n" + "\n".join(found)
