"""A message as text for a database column, and back. Its code and its values are what is stored."""

import json
from datetime import date
from typing import Any

from pmsapp.i18n.message import NOTHING, TEXTS, Message, verbatim

_START = '{"code":'


def dump_message(message: Message) -> str:
    return _ENCODER.encode(message) if message else ""


def load_message(stored: str) -> Message:
    """The module that declares its text must have been imported.

    What an old release stored is an English sentence, and is shown as it stands.
    """
    if not stored.startswith(_START):
        return verbatim(stored) if stored else NOTHING
    message: Message = _DECODER.decode(stored)
    return message


def _plain(value: Any) -> Any:
    if isinstance(value, Message):
        if not value.code:
            raise ValueError(f"{value!r} has no code, so it cannot be stored.")
        return {"code": value.code, **{f".{name}": each for name, each in value.values.items()}}
    if isinstance(value, date):
        return {"date": f"{value:%Y-%m-%d}"}
    # One of numpy's numbers.
    return value.item()


def _revive(fields: dict[str, Any]) -> Message | date:
    if "date" in fields:
        return date.fromisoformat(fields["date"])
    text = TEXTS[fields.pop("code")]
    return text(**{name[1:]: value for name, value in fields.items()})


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain, ensure_ascii=False)
_DECODER = json.JSONDecoder(object_hook=_revive)
