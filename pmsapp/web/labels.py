"""What a page calls a column of which it has only the name, as a message or the audit trail has.

Whoever has the `Field` uses its own label and hint.
"""

from pmsapp.core.fields import Table
from pmsapp.i18n.message import Message, phrase, verbatim
from pmsapp.saving.tables import TABLES

_OF_NO_TABLE = {
    "login_name": phrase("User name"),
    "password": phrase("Password"),
    "password_again": phrase("Password"),
    "old_password": phrase("Current password"),
    "planned_cost": phrase("Cost of the planned job"),
    "failure_cost": phrase("Cost of a failure"),
    "reference": phrase("Reference"),
    # The audit trail's.
    "role": phrase("Role"),
    "disabled": phrase("Disabled"),
    "key": phrase("Key"),
    "revoked": phrase("Revoked"),
    "received": phrase("Received"),
    "analysis": phrase("Analysis"),
    "version": phrase("Version"),
    "verdict": phrase("Decision"),
    "entries": phrase("Entries"),
    "size": phrase("Size"),
}


def _labels_of(table: Table) -> dict[str, Message]:
    return {spec.name: spec.label for spec in table.fields if spec.label}


LABELS = _OF_NO_TABLE | {
    name: label for table in reversed(TABLES.values()) for name, label in _labels_of(table).items()
}
"""Where several tables have a column of one name, the first table's label stands."""


def label_of(column: str) -> Message:
    """Return its label. One that nobody declares, as in an old audit entry, reads as its name."""
    return LABELS.get(column) or verbatim(column.replace("_", " ").capitalize())


def label(column: str) -> str:
    return str(label_of(column))
