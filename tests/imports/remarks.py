"""Naming the remark that a test expects: `remark(NOT_A_DATE, at=(3, "Date")) in result.errors`."""

from pmsapp.core.errors import Remark
from pmsapp.imports import messages


class _Expected:
    def __init__(self, text, at, values):
        self.text, self.at, self.values = text, at, values

    def __eq__(self, other):
        if not isinstance(other, Remark) or (other.row, other.column)[: len(self.at)] != self.at:
            return False
        found = other.text.find(self.text)
        return found is not None and self.values.items() <= found.values.items()

    __hash__ = None

    def __repr__(self):
        return f"{self.text!r} at {self.at} with {self.values}"


def remark(text, at=(), **values):
    """Equals each remark with this message and these values. `at` is (row,) or (row, column)."""
    return _Expected(text, at, values)


def taken(ship, where, other):
    """The two messages of a warning that one ship is taken, though another is named."""
    return remark(messages.OWNER_IS["ship"], name=ship), remark(
        messages.BUT_NAMED_IN[where], name=other
    )


def in_one(remarks, *expected):
    """Whether a single remark has all these messages."""
    return any(all(each == found for each in expected) for found in remarks)
