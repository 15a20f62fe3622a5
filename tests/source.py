"""The program's own files, for the tests that hold all of them to a rule."""

from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = sorted(path for path in (ROOT / "pmsapp").rglob("*.py") if path.stem != "__main__")
TEMPLATES = sorted((ROOT / "templates").rglob("*.html"))


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def imported(path):
    return import_module(
        name_of(path).removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    )
