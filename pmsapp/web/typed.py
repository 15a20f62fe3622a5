"""Numbers as they are typed into a page's filters."""

import re

from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Message, Text
from pmsapp.risk.losses import Horizon

ENTER_HORIZON = Text(
    "web.enter_horizon", "Enter the horizon as a plain number, such as 1, 2.5 or 8000."
)

# No separator before three digits: 8,000 and 8.000 mean other things in other countries.
_PLAIN = re.compile(r"[0-9]+([.,][0-9]{1,2})?")


def plain_number(typed: str, wanted: Message) -> float:
    """`wanted` tells the user what to enter instead."""
    if not _PLAIN.fullmatch(typed.strip()):
        raise PmsError(wanted)
    return float(typed.replace(",", "."))


USUAL_HORIZON = Horizon(1, "years")


def typed_horizon(amount: str, unit: str) -> Horizon:
    return Horizon(plain_number(amount, ENTER_HORIZON()), unit)
