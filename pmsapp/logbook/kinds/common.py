"""How a kind of entry is declared, and the fields that several kinds have."""

from dataclasses import dataclass

from pmsapp.core.fields import Field, Kind, Table, yes_no
from pmsapp.logbook import models


@dataclass(frozen=True)
class EntryKind(Table):
    model: type[models.Entry]
    key: tuple[str, ...]
    """Stored columns by which a row without an id is known."""

    @property
    def content(self) -> list[str]:
        """Every stored column that says what happened, as opposed to who recorded it and when."""
        stated = [spec.name for spec in self.fields if spec not in IDENTITY]
        return [name for name in dict.fromkeys([*self.key, *stated]) if hasattr(self.model, name)]


DATE = Field("date", Kind.DATE, required=True)
METER_HOURS = Field("hours", Kind.HOURS)
PART_PUT_IN = (Field("serial", Kind.NAME), Field("fitted_age_h", Kind.HOURS, default=0.0))
IDENTITY = (Field("id", Kind.NAME), yes_no("withdrawn"))
