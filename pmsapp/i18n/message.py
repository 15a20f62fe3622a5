"""A message is a code and its values. It becomes a sentence only when it is shown.

    TOO_LONG = Text("batch.too_long", "Shorten {name:column} to {longest} characters.")
    message = TOO_LONG(name="note", longest=200)
    message.has(TOO_LONG), message.values["longest"], str(message)

`template.py` lists the formats that may follow a colon.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pmsapp.i18n.reader import current_reader, translations
from pmsapp.i18n.template import fill

TEXTS: dict[str, "Text"] = {}
"""Every text that has been declared so far, by its code."""


class Text:
    """One kind of message: its code, which is stable, and its English wording, which is not."""

    def __init__(self, code: str, english: str) -> None:
        self.code, self.english = code, english
        if code and TEXTS.setdefault(code, self) is not self:
            raise ValueError(f"Two texts have the code {code}.")

    def __call__(self, **values: Any) -> "Message":
        for name, value in values.items():
            # So that a message can be a key, and cannot change in a cache.
            if isinstance(value, list | Iterator):
                values[name] = tuple(value)
        return Message(self, values)

    def word(self, values: Mapping[str, Any]) -> str:
        return fill(translations().gettext(self.english), values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and (self.code, self.english) == (other.code, other.english)

    def __hash__(self) -> int:
        return hash(self.code or self.english)

    def __repr__(self) -> str:
        return self.code or repr(self.english)


class Plural(Text):
    """A text whose wording depends on its value `count`."""

    def __init__(self, code: str, one: str, many: str) -> None:
        super().__init__(code, one)
        self.many = many

    def word(self, values: Mapping[str, Any]) -> str:
        return fill(translations().ngettext(self.english, self.many, int(values["count"])), values)


class _Joined(Text):
    def word(self, values: Mapping[str, Any]) -> str:
        return self.english.join(map(str, values["parts"]))


class _Verbatim(Text):
    def word(self, values: Mapping[str, Any]) -> str:
        return str(values["text"])


_SENTENCES, _LINES = _Joined("sentences", " "), _Joined("lines", "\n")
_VERBATIM = _Verbatim("verbatim", "")


class Message:
    """`str()` words it for the current reader. Never store, cache or search that sentence."""

    __slots__ = ("text", "values")

    def __init__(self, text: Text, values: Mapping[str, Any]) -> None:
        self.text, self.values = text, values

    @property
    def code(self) -> str:
        return self.text.code

    @property
    def parts(self) -> tuple["Message", ...]:
        """The messages that were joined into this one; else this one alone."""
        return self.values["parts"] if isinstance(self.text, _Joined) else (self,)

    def find(self, text: Text) -> "Message | None":
        """Return the first message of this kind: this one, or one among its values."""
        if self.text == text:
            return self
        for value in self.values.values():
            for inner in value if isinstance(value, tuple) else (value,):
                if isinstance(inner, Message) and (found := inner.find(text)) is not None:
                    return found
        return None

    def has(self, text: Text) -> bool:
        return self.find(text) is not None

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __str__(self) -> str:
        return current_reader().instead.get(self.text, self.text).word(self.values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.text, self.values) == (other.text, other.values)

    def __hash__(self) -> int:
        return hash((self.text, frozenset(self.values.items())))

    def __repr__(self) -> str:
        return f"{self.text!r}({', '.join(f'{k}={v!r}' for k, v in self.values.items())})"


NOTHING = _SENTENCES(parts=())
"""Nothing to say. It is false, and its sentence is empty."""


def sentences(*messages: Message | None) -> Message:
    """Join whole sentences into one message, leaving out None and `NOTHING`."""
    parts = tuple(
        part
        for message in messages
        if message
        for part in (message.parts if message.text is _SENTENCES else (message,))
    )
    if len(parts) > 1:
        return Message(_SENTENCES, {"parts": parts})
    return parts[0] if parts else NOTHING


def lines(messages: Iterable[Message]) -> Message:
    """Join messages into one that has each on a line of its own."""
    return _LINES(parts=tuple(messages))


def phrase(english: str, /, **values: Any) -> Message:
    """A label, a title or a hint, worded when shown. Nothing acts on it, so it has no code."""
    return Text("", english)(**values)


def verbatim(text: str) -> Message:
    """Text that is not ours to word: a user's, a library's, or one that an old release stored."""
    return _VERBATIM(text=text)


def gettext(english: str, /, **values: Any) -> str:
    """Word a sentence at once. Only for an edge, which imports it as `_`."""
    return fill(translations().gettext(english), values)


def ngettext(one: str, many: str, count: int, /, **values: Any) -> str:
    """As `gettext`, for a sentence that depends on `{count}`."""
    return fill(translations().ngettext(one, many, int(count)), {"count": count, **values})
