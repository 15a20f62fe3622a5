"""A count of the spares on board."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import DATE, MODEL, PART, SHIP, Asked, Field, Kind, split
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds.common import IDENTITY, EntryKind, Owner, OwnForm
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
        SHIP,
        MODEL,
        PART,
        DATE,
        Field(
            "on_hand",
            Kind.WHOLE,
            required=True,
            label=phrase("On hand"),
            synonyms=split("rob, in stock, stock, qty, quantity, остаток"),
            asked=Asked.PER_PART,
        ),
        *IDENTITY,
    ),
    model=StockCount,
    owner=Owner.SHIP,
    key=("ship_id", "part_id", "date"),
    title=phrase("Stock"),
    entry_title=phrase("Stock count"),
    new_title=phrase("Count spares"),
    own_form=OwnForm("counting.stock", opens_for=Owner.SHIP),
)
