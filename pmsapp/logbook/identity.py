"""Which stored entry, if any, each incoming row is."""

import uuid
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.bulk import IDS_PER_QUERY, read_frame
from pmsapp.frames import same_values, text
from pmsapp.logbook.queries import around
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.logbook.tables import LogTable

_ID_NAMESPACE = uuid.UUID("5d0b7d6e-3c1f-4b53-9a52-6f1e8f0c7a41")


def is_uuid(given: str) -> bool:
    try:
        uuid.UUID(given)
    except ValueError:
        return False
    return True


def entry_uuid(ship_id: float, given: str) -> str:
    """A UUID stands for itself. Any other id is the ship's own: two ships may each have a 17."""
    try:
        return str(uuid.UUID(given))
    except ValueError:
        return str(uuid.uuid5(_ID_NAMESPACE, f"{ship_id:.0f}:{given}"))


def entry_uuids(ship_ids: "pd.Series[Any]", given_ids: "pd.Series[Any]") -> "pd.Series[Any]":
    ships, given = ship_ids.to_numpy(), given_ids.to_numpy()
    stated = pd.notna(given)
    uuids = np.full(len(given), None)
    uuids[stated] = list(map(entry_uuid, ships[stated], given[stated]))
    return text(uuids, given_ids.index)


def load_revisions(
    session: Session, table: LogTable, owner_ids: Collection[int], uuids: Collection[str]
) -> pd.DataFrame:
    """Oldest first, every revision of the entries that rows for these owners and ids can be."""
    stored = table.model.__table__
    columns = ["seq", "uuid", "origin", "revision", "withdrawn", "given_id", "channel"]
    query = sa.select(*(stored.c[name] for name in (*columns, *table.content)))
    corrected = stored.c.revision > sa.literal_column("0")
    found = [
        read_frame(session, query.where(around(stored.c[table.key[0]], owner_ids), ~corrected)),
        read_frame(session, query.where(corrected)),
    ]
    elsewhere = sorted(set(uuids) - set(found[0]["uuid"]))
    for start in range(0, len(elsewhere), IDS_PER_QUERY):
        wanted = stored.c.uuid.in_(elsewhere[start : start + IDS_PER_QUERY])
        found.append(read_frame(session, query.where(wanted, ~corrected)))
    revisions = pd.concat(found).sort_values(["revision", "uuid"], ignore_index=True)
    return revisions.assign(channel=revisions["channel"].replace(CAPPED_IMPORT, IMPORT))


def identify(
    incoming: pd.DataFrame,
    revisions: pd.DataFrame,
    table: LogTable,
    compared: list[str],
    channel: str,
) -> "pd.Series[Any]":
    """The `origin` of the entry that each row is; missing for a new one.

    Both frames have `id_uuid`. A row is known by its id; else by saying just what an entry says
    or once said; else by its key and its turn. Content goes before turn so that a file holding
    only the second of two reports from one day does not overwrite the first. A withdrawal
    cannot be undone, so its turn alone never identifies one.
    """
    if revisions.empty:
        return text(None, incoming.index)
    heads = revisions.drop_duplicates("origin", keep="last").sort_values("seq")
    by_id = pd.concat(
        [text(revisions["origin"].to_numpy(), revisions[name]) for name in ("uuid", "id_uuid")]
    )
    by_id = by_id[by_id.index.notna() & ~by_id.index.duplicated()]
    origin = text(incoming["id_uuid"].map(by_id))
    has_id = incoming["id_uuid"].notna()

    def pair(open_rows: "pd.Series[bool]", candidates: pd.DataFrame, columns: list[str]) -> None:
        open_rows = open_rows & origin.isna()
        if candidates.empty or not open_rows.any():
            return
        free = candidates[~candidates["origin"].isin(origin.dropna())]
        origin.update(_pair_in_turn(incoming[open_rows], free, columns))

    content = list(dict.fromkeys([*table.key, *compared]))
    # A withdrawal sent again must find the entry that it withdrew, not that entry's twin.
    withdrawing = ~has_id & incoming["withdrawn"]
    withdrawn = revisions["origin"].isin(heads.loc[heads["withdrawn"], "origin"])
    pair(withdrawing, revisions[withdrawn], content)
    pair(~has_id, heads.sort_values("withdrawn", kind="stable"), content)
    pair(~has_id, revisions.sort_values("seq"), content)
    # What came by another way is somebody else's report; only its id may correct it.
    first_channel = revisions.drop_duplicates("origin").set_index("origin")["channel"]
    ours = heads[heads["origin"].map(first_channel) == channel]
    pair(~has_id & ~withdrawing, ours.sort_values("withdrawn", kind="stable"), list(table.key))
    # An id column added to a file that was imported without one.
    pair(has_id, ours[ours["given_id"].isna() & ~ours["withdrawn"]], content)
    return origin


def _pair_in_turn(
    incoming: pd.DataFrame, candidates: pd.DataFrame, columns: list[str]
) -> "pd.Series[Any]":
    """The nth row with some values goes with the nth candidate that has them."""
    if candidates.empty:
        return text([], incoming.index[:0])
    left, right = same_values(incoming, candidates, columns)
    wanted = pd.DataFrame({"values": left, "row": incoming.index})
    offered = pd.DataFrame({"values": right, "origin": candidates["origin"].to_numpy()})
    offered = offered.drop_duplicates()
    for side in (wanted, offered):
        side["turn"] = side.groupby("values").cumcount()
    pairs = wanted.merge(offered, on=["values", "turn"]).drop_duplicates("origin")
    return text(pairs["origin"].to_numpy(), pairs["row"].to_numpy())
