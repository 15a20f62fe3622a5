"""The values that JSON has no type for."""

from datetime import date

from pmsapp.i18n.message import Message


def json_value(value: object) -> str:
    """For an encoder's `default`: a date in ISO form, and a message as its sentence."""
    if isinstance(value, date):
        return date.isoformat(value)
    if isinstance(value, Message):
        return str(value)
    raise TypeError(f"JSON cannot hold a {type(value).__name__}.")
