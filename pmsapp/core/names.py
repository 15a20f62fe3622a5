"""Users' names for things: when two are the same, and which one was probably meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from pmsapp.i18n.message import NOTHING, Message, Text

DID_YOU_MEAN = Text("names.did_you_mean", "Did you mean '{name}'?")

MISSPELLING = 0.8
"""A name this like a known one is taken for a typing error, where another is just unknown."""


def name_key(name: str) -> str:
    """Names that differ only in letter case or spacing are the same name."""
    return unicodedata.normalize("NFC", " ".join(name.split()).casefold())


def suggestion(typed: str, known: Iterable[str], likeness: float = 0.6) -> Message:
    """Ask about the nearest known name, or return `NOTHING` if none is near."""
    by_key = {name_key(name): name for name in known}
    near = difflib.get_close_matches(name_key(typed), by_key, n=1, cutoff=likeness)
    return DID_YOU_MEAN(name=by_key[near[0]]) if near else NOTHING


def for_file_name(text: str, longest: int) -> str:
    """Only its letters and digits, which are safe in a header and on any disk."""
    return "-".join(re.findall(r"\w+", unicodedata.normalize("NFKC", text)))[:longest]
