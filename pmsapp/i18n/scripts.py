"""The catalogue that static/js/i18n.js reads: the translations of the texts in our scripts."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from babel import Locale

from pmsapp.i18n.reader import ENGLISH, current_reader, translations

# Enough to meet each plural form that a whole number can have.
_COUNTS = range(200)


def script_catalogue(static: Path) -> dict[str, Any]:
    """Return it for the current reader. A text that stays English is left out.

    A plural's forms are named as the browser's `Intl.PluralRules` names them, so that the
    script needs no rule of its own.
    """
    language, catalogue = current_reader().language, translations()
    plural_form = Locale.parse(language).plural_form
    counts = {plural_form(count): count for count in reversed(_COUNTS)}
    texts, plurals = [], []
    for english in _texts_in(static):
        if isinstance(english, str):
            if (translated := catalogue.gettext(english)) != english:
                texts.append((english, translated))
            continue
        one, many = english
        forms = {form: catalogue.ngettext(one, many, count) for form, count in counts.items()}
        if not set(forms.values()) <= {one, many}:
            plurals.append((one, forms))
    # British, which puts no comma before "and".
    locale = "en-GB" if language == ENGLISH else language
    return {"language": language, "locale": locale, "texts": texts, "plurals": plurals}


def our_scripts(static: Path) -> list[Path]:
    return sorted(set(static.rglob("*.js")) - set((static / "vendor").rglob("*.js")))


def marked_texts(script: Path) -> Iterable[str | tuple[str, ...]]:
    """Yield each text, or a plural's two forms."""
    from babel.messages.extract import extract_from_file

    options: Any = {"jsx": False, "parse_template_string": True}
    keywords = {"gettext": None, "ngettext": (1, 2)}
    for _, english, *_ in extract_from_file("javascript", script, keywords, options=options):
        yield english


@cache
def _texts_in(static: Path) -> list[str | tuple[str, ...]]:
    found = (english for script in our_scripts(static) for english in marked_texts(script))
    return list(dict.fromkeys(found))
