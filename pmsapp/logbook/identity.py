"""Which stored entry, if any, each incoming row is."""

import hashlib
import os
import uuid
from collections.abc import Collection
from functools import cache

import numpy as np
import numpy.typing as npt
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session, aliased

from pmsapp.core.bulk import IDS_PER_QUERY, Query, read_columns
from pmsapp.core.frames import Mask, frame_of, ints, same_values
from pmsapp.logbook.kinds import EntryKind, Owner
from pmsapp.logbook.queries import read_at_least
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.register.models import Engine
from pmsapp.reliability.arrays import Ints

_ID_NAMESPACE = uuid.UUID("5d0b7d6e-3c1f-4b53-9a52-6f1e8f0c7a41").bytes
NEW = -1
"""In place of an entry's number: the row is none of the stored ones."""


def is_uuid(given: str) -> bool:
    try:
        uuid.UUID(given)
    except ValueError:
        return False
    return True


def entry_uuid(ship_id: float, given: str) -> str:
    """A UUID stands for itself. Any other id is the ship's own: two ships may each have a 17."""
    return _uuids_of([ship_id], [given])[0]


def entry_uuids(ship_ids: npt.ArrayLike, given_ids: npt.ArrayLike) -> np.ndarray:
    ships, given = np.asarray(ship_ids), np.asarray(given_ids)
    stated = pd.notna(given)
    uuids = np.full(len(given), np.nan, dtype=object)
    uuids[stated] = _uuids_of(ships[stated].tolist(), given[stated].tolist())
    return uuids


def _uuids_of(ship_ids: list[float], given_ids: list[str]) -> list[str]:
    """As `uuid.uuid5` makes them, which one by one would take a quarter of an import's time."""
    digests = bytearray()
    for ship_id, given in zip(ship_ids, given_ids, strict=True):
        digests += hashlib.sha1(_ID_NAMESPACE + f"{ship_id:.0f}:{given}".encode()).digest()[:16]
    return [
        str(uuid.UUID(given)) if len(given) >= 32 and is_uuid(given) else made
        for given, made in zip(given_ids, _as_uuids(digests, version=5), strict=True)
    ]


def random_uuids(count: int) -> list[str]:
    """In about their order, in which an index takes them in faster."""
    raw = bytearray(os.urandom(16 * count))
    np.frombuffer(raw, dtype=">u4")[::4].sort()
    return _as_uuids(raw, version=4)


def _as_uuids(raw: bytearray, version: int) -> list[str]:
    """The text of a UUID for each 16 bytes."""
    octets = np.frombuffer(raw, dtype=np.uint8).reshape(-1, 16)
    octets[:, 6] = octets[:, 6] & 0x0F | version << 4
    octets[:, 8] = octets[:, 8] & 0x3F | 0x80
    digits = np.frombuffer(raw.hex().encode(), dtype=np.uint8).reshape(-1, 32)
    lines = np.insert(digits, [8, 12, 16, 20, 32], list(b"----\n"), axis=1)
    return lines.tobytes().decode().split()


def load_revisions(
    session: Session, table: EntryKind, owner_ids: Collection[int], uuids: Collection[str]
) -> pd.DataFrame:
    """Oldest first, every revision of the entries that rows for these owners and ids can be.

    `entry` numbers the entries from 0, and `latest` marks the last revision of each.
    """
    firsts, by_uuid, corrections = _queries(table)
    found = [read_at_least(session, firsts, table.model.__table__.c[table.owner.value], owner_ids)]
    known = set(found[0]["uuid"]) if len(uuids) else set()
    elsewhere = [id_ for id_ in uuids if id_ not in known]
    del known
    # A first import need not look each of its ids up.
    if len(elsewhere) > IDS_PER_QUERY and _count(session, firsts) == len(found[0]["seq"]):
        elsewhere = []
    for start in range(0, len(elsewhere), IDS_PER_QUERY):
        found.append(
            read_columns(session, by_uuid, {"uuids": elsewhere[start : start + IDS_PER_QUERY]})
        )
    for part in found:
        part["origin"] = part["uuid"]
    by_arrival = np.argsort(np.concatenate([part["seq"] for part in found]))
    if max(len(owner_ids), len(uuids)) <= IDS_PER_QUERY // 2:
        wanted = {"owners": [int(id_) for id_ in owner_ids], "uuids": list(uuids)}
        found.append(read_columns(session, _corrections_near(table), wanted))
    else:
        found.append(read_columns(session, corrections))
    order = np.append(by_arrival, len(by_arrival) + np.arange(len(found[-1]["seq"])))
    columns = {
        name: np.concatenate([part.pop(name) for part in found])[order] for name in list(found[0])
    }
    columns["channel"][columns["channel"] == CAPPED_IMPORT] = IMPORT
    columns["entry"] = pd.factorize(columns["origin"])[0]
    columns["latest"] = ~pd.Index(columns["entry"]).duplicated(keep="last")
    return frame_of(columns)


@cache
def _queries(table: EntryKind) -> tuple[Query, Query, Query]:
    """Of all first revisions, of those with the `uuids`, and of all later ones."""
    stored = table.model.__table__.c
    names = ["seq", "uuid", "revision", "withdrawn", "given_id", "channel", *table.content]
    query = sa.select(*(stored[name] for name in names))
    corrected = stored.revision > sa.literal_column("0")
    return (
        query.where(~corrected),
        query.where(~corrected, stored.uuid.in_(sa.bindparam("uuids", expanding=True))),
        query.add_columns(stored.origin).where(corrected).order_by(stored.revision, stored.uuid),
    )


@cache
def _corrections_near(table: EntryKind) -> Query:
    """An entry never changes ship. Another ship's can be meant only by a UUID."""
    stored = table.model.__table__.c
    owners = sa.bindparam("owners", type_=sa.Integer, expanding=True)
    if table.owner is Owner.MACHINE:
        named = aliased(Engine)
        ships = sa.select(named.ship_id).where(named.id.in_(owners))
        own = stored.engine_id.in_(sa.select(Engine.id).where(Engine.ship_id.in_(ships)))
    else:
        own = stored.ship_id.in_(owners)
    by_uuid = stored.origin.in_(sa.bindparam("uuids", expanding=True))
    return _queries(table)[2].where(own | by_uuid | (sa.func.length(stored.given_id) >= 32))


def _count(session: Session, query: Query) -> int | None:
    return session.scalar(sa.select(sa.func.count()).select_from(query.subquery()))


def identify(
    incoming: pd.DataFrame,
    revisions: pd.DataFrame,
    table: EntryKind,
    compared: list[str],
    channel: str,
) -> Ints:
    """The `entry` that each row is, or NEW.

    Both frames have `id_uuid`. A row is known by its id; else by saying just what an entry says
    or once said; else by its key and its order among the rows with that key. Content goes before
    order, so that a file with only the second of a day's two reports does not overwrite the
    first. A withdrawal cannot be undone, so order alone never identifies one.
    """
    found = np.full(len(incoming), NEW)
    if revisions.empty:
        return found
    entry, withdrawn = ints(revisions["entry"]), revisions["withdrawn"].to_numpy()
    ids = np.asarray(incoming["id_uuid"])
    has_id = pd.notna(ids)
    if has_id.any():
        found[has_id] = _by_id(ids[has_id], revisions)

    def pair(open_rows: Mask, candidates: Ints, columns: list[str]) -> None:
        """`candidates` are rows of `revisions`, in the order in which they are matched."""
        rows = np.flatnonzero(open_rows & (found == NEW))
        if len(rows) and len(free := candidates[~np.isin(entry[candidates], found)]):
            wanted, offered = same_values(incoming, revisions, columns, rows, free)
            found[rows] = _pair_in_order(wanted, offered, entry[free])

    def standing_first(rows: Ints) -> Ints:
        return rows[np.argsort(withdrawn[rows], kind="stable")]

    by_arrival = np.argsort(ints(revisions["seq"]))
    heads = by_arrival[revisions["latest"].to_numpy()[by_arrival]]
    content = list(dict.fromkeys([*table.key, *compared]))
    # A withdrawal sent again must find the entry that it withdrew, not a duplicate of it.
    withdrawing = ~has_id & incoming["withdrawn"].to_numpy()
    pair(withdrawing, np.flatnonzero(np.isin(entry, entry[heads[withdrawn[heads]]])), content)
    pair(~has_id, standing_first(heads), content)
    pair(~has_id, by_arrival, content)
    # What came by another way is somebody else's report; only its id may correct it.
    first_channel = np.asarray(revisions["channel"])[np.unique(entry, return_index=True)[1]]
    ours = heads[first_channel[entry[heads]] == channel]
    pair(~has_id & ~withdrawing, standing_first(ours), list(table.key))
    # An id column added to a file that was imported without one.
    unnamed = pd.isna(np.asarray(revisions["given_id"])) & ~withdrawn
    pair(has_id, ours[unnamed[ours]], content)
    return found


def _by_id(ids: np.ndarray, revisions: pd.DataFrame) -> Ints:
    """An id may be any revision's UUID, or else one that its entry was given later."""
    stored = np.concatenate([np.asarray(revisions[name]) for name in ("uuid", "id_uuid")])
    codes, distinct = pd.factorize(np.concatenate([stored, ids]))
    named, first = np.unique(codes[: len(stored)], return_index=True)
    # One more, for the code of a missing value.
    entries = np.full(len(distinct) + 1, NEW)
    entries[named] = np.tile(ints(revisions["entry"]), 2)[first]
    return entries[codes[len(stored) :]]


def _pair_in_order(wanted: Ints, offered: Ints, entries: Ints) -> Ints:
    """The nth row with some values goes with the nth entry that has them; no entry goes twice."""
    once = ~pd.Index(offered * (entries.max() + 1) + entries).duplicated()
    offered, entries = offered[once], entries[once]
    most = max(len(wanted), len(offered))
    offers = pd.Index(offered * most + _occurrences(offered))
    found = np.append(entries, NEW)[
        offers.get_indexer(pd.Index(wanted * most + _occurrences(wanted)))
    ]
    return np.where(pd.Index(found).duplicated(), NEW, found)


def _occurrences(values: Ints) -> Ints:
    """How many of the earlier values equal each."""
    order = np.argsort(values, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(order)) - np.searchsorted(values[order], values[order])
    return counts
