"""No test may depend on English wording, so the tests run with every marked text reworded.

"Due work" reads "Dúé wórk". A test names the message that it expects: `says(text, TOO_LONG)`.
"""

import gettext
import re
from functools import cache

from pmsapp.i18n import reader
from pmsapp.i18n.message import Message, Plural
from pmsapp.i18n.template import FORMATS, pieces

_ACCENTED = str.maketrans("aeiou", "áéíóú")
_UNACCENTED = str.maketrans("áéíóú", "aeiou")
_NOT_WORDS = re.compile(r"(\{[^{}]*\}|%\(\w+\)\w|<[^<>]*>|&\w+;)")


@cache
def reworded(english):
    parts = _NOT_WORDS.split(english)
    parts[::2] = [part.translate(_ACCENTED) for part in parts[::2]]
    return "".join(parts)


def in_english(shown):
    """Only for a check whose subject is the English itself."""
    return shown.translate(_UNACCENTED)


class _Reworded(gettext.NullTranslations):
    def gettext(self, message):
        return reworded(message)

    def pgettext(self, context, message):
        return reworded(message)

    def ngettext(self, msgid1, msgid2, n):
        return reworded(msgid1 if n == 1 else msgid2)


def reword(patch):
    catalogue = _Reworded()
    patch.setattr(reader, "load_catalogue", lambda language: catalogue)


def said(output, text, /, **values):
    """Each place where the output has this message with these values: all its values, as shown.

    `output` is what a command, a page or a file gave, reworded or not. A value that is given as a
    string is taken as it is shown.
    """
    forms = [text.english, text.many] if isinstance(text, Plural) else [text.english]
    output = _level(str(output))
    found = {}
    for form in forms:
        for match in re.finditer(_pattern(form, values), output):
            found[match.start()] = match.groupdict()
    return [found[start] for start in sorted(found)]


def says(output, text, /, **values):
    """Whether a message, or the text of a command, a page or a file, has this message in it."""
    named = {name for _, name, _ in pieces(text.english + getattr(text, "many", ""))}
    assert values.keys() <= named, f"{text!r} does not show {values.keys() - named}"
    if isinstance(output, Message) and not output.has(text):
        return False
    return bool(said(output, text, **values))


def _level(text):
    return re.sub(r"\s+", " ", text.translate(_UNACCENTED))


def _pattern(template, values):
    pattern, seen = "", set()
    parts = pieces(template)
    for place, (words, name, form) in enumerate(parts, 1):
        pattern += re.escape(_level(words))
        if name is None:
            continue
        shown = ".*" if place == len(parts) else ".*?"
        if name in values:
            value = values[name]
            shown = re.escape(_level(value if isinstance(value, str) else FORMATS[form](value)))
            # 5 is not 15, 1,005 or 5.2.
            shown = rf"(?<![0-9])(?<![0-9][.,]){shown}(?![.,]?[0-9])"
        pattern += shown if name in seen else f"(?P<{name}>{shown})"
        seen.add(name)
    return pattern
