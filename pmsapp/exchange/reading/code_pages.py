"""Which encoding a text file has. A code page is taken only if its words look like words."""

import codecs
import re

from charset_normalizer import from_bytes

from pmsapp.exchange.reading.limits import fail

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CYRILLIC, WESTERN = "windows-1251", "windows-1252"
_SAVE_AS = "Save it as 'CSV UTF-8'"
_MOST_WORDS = 2000
_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_VOWELS = "аеёиоуыэюяіїє"
_CYRILLIC_WORD = re.compile("[а-яёіїєґў]+")
# Letters that Russian and Ukrainian never put together, but Greek or Hebrew misread as them does.
_NO_CYRILLIC_WORD = re.compile(rf"^[ьъы]|[{_VOWELS}][ьъы]|[^{_VOWELS}]й|^й[^ое]|[^{_VOWELS}ь]{{6}}")
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_SIGNS = (
    "\N{NO-BREAK SPACE}\N{EN DASH}\N{EM DASH}°±µ·«»…•€£§®©™№½¼¾×Ø\u2018\u2019\u201c\u201d\u201e"
)


def find_encoding(source: str, data: bytes, given: str | None) -> tuple[str, str | None]:
    """The encoding; and if it is a code page that had to be recognised, a word read by it."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(data[:200]):
        return _checked(source, data, encoding), None
    # Text in a code page is all but never valid UTF-8, so one option serves a mixed set of files.
    if _fault(data, "utf-8") is None:
        return "utf-8", None
    if given:
        return _checked(source, data, given), None
    found = list(
        dict.fromkeys(m[0] for _, m in zip(range(50_000), _WORD.finditer(data), strict=False))
    )
    words = found[:_MOST_WORDS]
    if sum(not _fault(word, "utf-8") for word in words) * 2 >= len(words) > 1:
        return _checked(source, data, "utf-8"), None
    fitting = [page for page, fits in _PAGES.items() if not _fault(data, page) and fits(words)]
    if len({tuple(word.decode(page) for word in words) for page in fitting}) != 1:
        fail(source, data.count(b"\n", 0, data.index(words[0])) + 1, _undecided(data, words))
    return fitting[0], max(words, key=len).decode(fitting[0])[:40]


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits, separators and Latin or Cyrillic letters each have one byte below 5."""
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 0 in high and sum(byte < 5 for byte in high) > 0.8 * len(high):
            return encoding
    return None


def _fault(data: bytes, encoding: str) -> UnicodeDecodeError | None:
    if encoding == "utf-8" and data.isascii():
        return None
    try:
        data.decode(encoding)
    except UnicodeDecodeError as error:
        return error
    return None


def _checked(source: str, data: bytes, encoding: str) -> str:
    if error := _fault(data, encoding):
        row = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        name = encoding.removesuffix("-sig").upper()
        fail(source, row, f"This row is not {name} text. Type it again, or {_lower(_SAVE_AS)}.")
    return encoding


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _letters(words: list[bytes], page: str) -> list[str]:
    """The words without their signs, where they have more than ASCII letters."""
    pieces = (piece for word in words for piece in re.split(f"[{_SIGNS}]", word.decode(page)))
    return [piece for piece in pieces if not piece.isascii()]


def _is_cyrillic(words: list[bytes]) -> bool:
    found = _letters(words, CYRILLIC)
    sound = [
        word
        for word in found
        if _CYRILLIC_WORD.fullmatch(word.lower())
        and (word.isupper() or word[1:] == word[1:].lower() or len(word) < 5)
        and not _NO_CYRILLIC_WORD.search(word.lower())
    ]
    long = "".join(word.lower() for word in sound if len(word) > 3)
    vowels = sum(letter in _VOWELS for letter in long)
    return len(sound) >= 0.85 * len(found) and 0.2 * len(long) <= vowels <= 0.65 * len(long)


def _is_western(words: list[bytes]) -> bool:
    found = _letters(words, WESTERN)
    sound = [
        word
        for word in found
        if re.fullmatch(f"[a-z{_WESTERN_LETTERS}]+", word.lower())
        and (word == "à" or (re.search("[A-Za-z]", word) and not re.search("[^A-Za-z]{4}", word)))
    ]
    return len(sound) >= 0.95 * len(found)


_PAGES = {CYRILLIC: _is_cyrillic, WESTERN: _is_western}


def _undecided(data: bytes, words: list[bytes]) -> str:
    word = max(words, key=len)[:40]
    # Its guess garbles short files, so it is only offered.
    guess = from_bytes(data[:100_000]).best()
    pages = {codecs.lookup(page).name: page for page in _PAGES}
    pages = ({codecs.lookup(guess.encoding).name: guess.encoding} if guess else {}) | pages
    readings = [f"'{word.decode(page, 'replace')}' in {page}" for page in pages.values()]
    return (
        f"The text is not UTF-8, and its code page is not clear: a word reads "
        f"{', '.join(readings)}. {_SAVE_AS}, or name the code page with --encoding."
    )
