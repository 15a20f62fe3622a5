"""Numbers as they are typed into a page's filters."""

import re

from pmsapp.core.errors import PmsError
from pmsapp.risk.losses import Horizon

# No separator before three digits: 8,000 and 8.000 mean other things in other countries.
_PLAIN = re.compile(r"[0-9]+([.,][0-9]{1,2})?")


def plain_number(typed: str, wanted: str) -> float:
    """`wanted` ends the sentence that tells the user what to enter instead."""
    if not _PLAIN.fullmatch(typed.strip()):
        raise PmsError(f"Enter {wanted}.")
    return float(typed.replace(",", "."))


USUAL_HORIZON = Horizon(1, "years")


def typed_horizon(amount: str, unit: str) -> Horizon:
    wanted = "the horizon as a plain number, such as 1, 2.5 or 8000"
    return Horizon(plain_number(amount, wanted), unit)
