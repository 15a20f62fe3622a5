"""Who is reading: their language, and what they call the columns and options.

Services never ask. An edge (a page, a paper, the command line) sets the reader, and each message
is worded for that reader when it is shown.
"""

import gettext
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pmsapp.i18n.message import Text

ENGLISH = "en"


@dataclass(frozen=True, eq=False)
class Reader:
    """The defaults suit the command line and JSON: English, with the names that files use."""

    language: str = ENGLISH
    column: Callable[[str], str] = str
    option: Callable[[str], str] = lambda name: f"--{name.replace('_', '-')}"
    instead: "Mapping[Text, Text]" = field(default_factory=dict)
    """This reader's own wording of some messages. A form, say, has fields and no cells."""


PLAIN = Reader()
_reader = ContextVar("reader", default=PLAIN)


def current_reader() -> Reader:
    return _reader.get()


@contextmanager
def worded_for(reader: Reader) -> Iterator[None]:
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


def translations() -> gettext.NullTranslations:
    """Return the current reader's catalogue. A text that it lacks stays English."""
    return load_catalogue(_reader.get().language)


@cache
def load_catalogue(language: str) -> gettext.NullTranslations:
    folder = Path(__file__).with_name("catalogues")
    return gettext.translation("messages", folder, [language], fallback=True)
