"""Which encoding a text file has. A code page is taken only if its words look like words."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

from pmsapp.i18n.message import Message, sentences
from pmsapp.imports.formats import messages
from pmsapp.imports.formats.limits import fail

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CYRILLIC, WESTERN = "windows-1251", "windows-1252"
_MOST_WORDS = 2000
_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_VOWELS = "аеёиоуыэюяіїє"
_RARE = "йшщъчцжфэюх"
"""One letter in 13 of Russian or Ukrainian; one in 4 of Hebrew or KOI8-R misread as them."""
_LOOK_ALIKES = str.maketrans("aceiopxyABCEHIKMOPTX", "асеіорхуАВСЕНІКМОРТХ")
# In small letters or capitals, or a unit such as кВт.
_CYRILLIC_WORD = re.compile("[А-ЯЁІЇЄҐЎ]?[а-яёіїєґў]*|[А-ЯЁІЇЄҐЎ]+|[кмМ][ВПГН][а-я]?")
# Letters that Russian and Ukrainian never put together, but Greek or Hebrew misread as them does.
_NO_CYRILLIC_WORD = re.compile(
    rf"^[ьъы]|[{_VOWELS}][ьъы]|[^{_VOWELS}]й|^й[^ое]|[^{_VOWELS}ь]{{6}}|щ[^{_VOWELS}нь]|ъ(?![еёюя])"
)
# A word keeps to one language's letters, which Polish or Czech misread as Western seldom does.
_WESTERN_WORD = re.compile(
    "[a-zäöüßé]+|[a-zæøåé]+|[a-zåäöé]+|[a-záéíóúüñ]+|[a-zàáâãçéêíóôõú]+|[a-z]+[àèìòù]"
    "|(?!è)(?:[a-zàâçéèêëîïôûü]|œ[ui])+"
)
_LONE_LETTERS = frozenset("àÀåÅØ")
# Signs that may join two words, that may open one, and that may close one.
_SIGNS = re.compile(
    "[\N{NO-BREAK SPACE}\N{EN DASH}\N{EM DASH}°×…\u2019]"
    r"|(?<![^\W\d])[±µ·«•€£§©№½¼¾¿¡\u2018\u201c\u201e]"
    r"|(?:[·»€®™\u201c\u201d]|(?<=m)[²³]|(?:^|(?<=[Nn]))[ºª])(?![^\W\d])"
)


def find_encoding(source: str, data: bytes, given: str | None) -> tuple[str, str | None]:
    """Return the encoding and, if it is a code page that had to be recognised, a sample word."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(data[:200]):
        return _checked(source, data, encoding), None
    # Text in a code page is almost never valid UTF-8, so one option serves a mixed set of files.
    if _fault(data, "utf-8") is None:
        return "utf-8", None
    if given:
        return _checked(source, data, given), None
    found = dict.fromkeys(word[0] for word in islice(_WORD.finditer(data), 50_000))
    words = list(found)[:_MOST_WORDS]
    if sum(not _fault(word, "utf-8") for word in words) * 2 >= len(words) > 1:
        return _checked(source, data, "utf-8"), None
    fitting = [page for page, fits in _PAGES.items() if not _fault(data, page) and fits(words)]
    if len({tuple(word.decode(page) for word in words) for page in fitting}) != 1:
        fail(source, data.count(b"\n", 0, data.index(words[0])) + 1, _undecided(data, words))
    return fitting[0], max(words, key=len)[:40].decode(fitting[0])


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
        fail(source, row, messages.NOT_IN_ENCODING(encoding=name))
    return encoding


def _letters(words: list[bytes], page: str) -> list[str]:
    """Return the words without their signs, where they have more than ASCII letters."""
    pieces = (piece for word in words for piece in _SIGNS.split(word[:100].decode(page)))
    return [piece for piece in pieces if not piece.isascii()]


def _is_cyrillic(words: list[bytes]) -> bool:
    found = _letters(words, CYRILLIC)
    if found and set(found) <= set("аеШ"):
        # With no other Cyrillic word, these are à, å and Ø.
        return False
    sound = [word for word in map(_in_one_alphabet, found) if _is_cyrillic_word(word)]
    # An abbreviation such as ТНВД needs no vowels.
    long = "".join(word for word in sound if len(word) > (4 if word.isupper() else 3)).lower()
    vowels, rare = (sum(letter in group for letter in long) for group in (_VOWELS, _RARE))
    return (
        len(sound) >= 0.85 * len(found)
        and 0.25 * len(long) - 1 <= vowels <= 0.65 * len(long)
        and rare <= 0.15 * len(long) + 2
    )


def _in_one_alphabet(word: str) -> str:
    """People type a Latin letter in a Cyrillic word where the two look alike."""
    return word.translate(_LOOK_ALIKES) if sum(map(str.isascii, word)) * 2 < len(word) else word


def _is_cyrillic_word(word: str) -> bool:
    return bool(_CYRILLIC_WORD.fullmatch(word)) and not _NO_CYRILLIC_WORD.search(word.lower())


def _is_western(words: list[bytes]) -> bool:
    found = _letters(words, WESTERN)
    sound = [
        word
        for word in found
        if word in _LONE_LETTERS
        or (
            _WESTERN_WORD.fullmatch(word.lower())
            and re.search("[A-Za-z]", word)
            and not re.search("[^A-Za-z]{4}", word)
        )
    ]
    return len(sound) >= 0.9 * len(found)


_PAGES = {CYRILLIC: _is_cyrillic, WESTERN: _is_western}


def _undecided(data: bytes, words: list[bytes]) -> Message:
    word = max(words, key=len)[:40]
    # The library often guesses wrong for a short file, so its guess is only offered.
    guess = from_bytes(data[:100_000]).best()
    pages = {codecs.lookup(page).name: page for page in _PAGES}
    pages = ({codecs.lookup(guess.encoding).name: guess.encoding} if guess else {}) | pages
    readings = (
        messages.WORD_IN_CODE_PAGE(encoding=page, word=word.decode(page, "replace"))
        for page in pages.values()
    )
    return messages.WHICH_CODE_PAGE(readings=sentences(*readings))
