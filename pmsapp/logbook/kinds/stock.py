"""A count of the spares on board."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names
from pmsapp.logbook.kinds.common import DATE, IDENTITY, EntryKind
from pmsapp.logbook.models import Entry, entry_rules


class StockCount(Entry):
    __tablename__ = "stock_count"
    __table_args__ = (*entry_rules("stock_count", "ship_id"), check("on_hand", "on_hand >= 0"))

    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"))
    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    on_hand: Mapped[int]


STOCK = EntryKind(
    "stock",
    (
        *names("ship", "model", "part"),
        DATE,
        Field("on_hand", Kind.WHOLE, required=True),
        *IDENTITY,
    ),
    StockCount,
    ("ship_id", "part_id", "date"),
)
