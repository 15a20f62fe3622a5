"""Failure rates by ship and by series, each set against the others that have the same parts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, look_up, message_column, rows, text
from pmsapp.core.names import name_key
from pmsapp.core.rows import Frame
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability import rates
from pmsapp.reliability.rates_compared import (
    FALSE_ALARM,
    Strata,
    allow_for_many,
    excess_p_value,
    rate_ratio,
)
from pmsapp.studies import messages
from pmsapp.studies.comparison_log import KIND, openings, watched_log
from pmsapp.studies.comparison_rows import ModelRates, PartRates, TotalRates

_UNITS = {"ship": ["series", "ship", "ship_id"], "series": ["series"]}
_DETAILS = {
    "total": [],
    "model": ["model", "model_id"],
    "part": ["model", "model_id", "part", "part_id"],
}
_ROWS: dict[str, type[TotalRates]] = {"total": TotalRates, "model": ModelRates, "part": PartRates}
# A ship is set against her series, and a series against the rest of the fleet.
_PEERS = {"ship": ["series", "part_id"], "series": ["part_id"]}
_EVENTS = ["failures", "occasions", "at_sea", "openings"]
_FIRST_FITTED = ["first_failures", "first_removed", "first_h"]
_SUMS = ["components", "exposure_h", "gap_h", *_EVENTS, *_FIRST_FITTED]


class Comparison:
    """The fleet's tallies, from which each table is computed when first asked for."""

    def __init__(self, fleet: Fleet) -> None:
        self.series = _series(fleet)
        self._tallies = _tallies(fleet, self.series)
        self._tables: dict[tuple[str, str], Frame[TotalRates]] = {}

    def table(self, by: str, detail: str) -> Frame[TotalRates]:
        """A row for each ship or series, in total or for each of its models or part types.

        The last two are `ModelRates` and `PartRates`. The rows are one family of tests, so narrow
        the table to a ship only afterwards.
        """
        if (by, detail) not in self._tables:
            self._tables[by, detail] = _table(self._tallies, by, detail)
        return self._tables[by, detail]

    def of_ship(self, by: str, detail: str, ship_id: int | None) -> Frame[TotalRates]:
        """The rows of this ship, or of her series. None leaves all."""
        table = self.table(by, detail)
        if ship_id is None:
            return table
        return table[
            table["ship_id"] == ship_id if by == "ship" else table[by] == self.series[ship_id]
        ]


def _series(fleet: Fleet) -> "pd.Series[str]":
    """By ship. Names that differ only in letter case or spacing take the first one's spelling."""
    names = fleet.register.ships["series"].fillna("")
    return text(names.groupby(names.map(name_key)).transform("first"), names.index)


def _tallies(fleet: Fleet, series: "pd.Series[str]") -> pd.DataFrame:
    """`_SUMS` for each part type on each machine in service."""
    log = watched_log(fleet)
    spells, failures = log.spells, log.failures
    run_h, gap = spells["run_h"], spells["gap"]
    first = spells["first"] & ~gap
    ended = spells["component_id"].duplicated(keep="last")
    sources = [
        fleet.in_service.components[KIND].assign(components=1),
        spells[KIND].assign(
            exposure_h=run_h * ~gap,
            gap_h=run_h * gap,
            first_h=run_h * first,
            first_failures=first & spells["failed"],
            first_removed=spells["first"] & (gap | (ended & ~spells["failed"])),
        ),
        failures[[*KIND, "at_sea"]].assign(
            failures=1, occasions=~failures.duplicated([*KIND, "day", "total_h"])
        ),
        openings(fleet, spells).assign(openings=1),
    ]
    places, *others = (source.groupby(KIND).sum() for source in sources)
    sums = [other.reindex(places.index, fill_value=0) for other in others]
    tallies = pd.concat([places, *sums], axis="columns").reset_index()
    engines = fleet.register.engines[["ship", "ship_id", "model", "model_id"]]
    tallies = tallies.join(engines, on="engine_id").join(fleet.register.parts["part"], on="part_id")
    return tallies.assign(series=tallies["ship_id"].map(series))


def _table(tallies: pd.DataFrame, by: str, detail: str) -> Frame[TotalRates]:
    unit, keys = _UNITS[by], [*_UNITS[by], *_DETAILS[detail]]
    groups = tallies.groupby(keys)
    table = groups[_SUMS].sum().assign(ships=groups["ship_id"].nunique())
    # Each machine's hours count once, however many of its part types the row sums.
    engines = tallies.groupby([*keys, "engine_id"])[["exposure_h", "components"]].sum()
    table["running_h"] = (engines["exposure_h"] / engines["components"]).groupby(keys).sum()
    table = table.reset_index()
    figures = _rates(table) | _against_peers(tallies, table, by, keys)
    if detail == "part":
        others = (pd.Series(figures[f"others_{name}"]) for name in ("failures", "exposure_h"))
        figures |= _part_rates(table) | _per_1000h("others", *others)
    if detail != "total":
        figures |= _shares(table, [*unit, "model_id"] if detail == "part" else unit)
    table = pd.concat([table, pd.DataFrame(figures, index=table.index)], axis="columns")
    noted = table[["gap_h", "exposure_h", "failures", "occasions", "compared_failures", "worse"]]
    table["note"] = message_column(sentences(*_remarks(row, by)) for row in rows(noted))
    return _ROWS[detail].frame(table if by == "ship" else table.assign(ship=None, ship_id=None))


def _per_1000h(name: str, count: "pd.Series[int]", hours: "pd.Series[float]") -> dict[str, Any]:
    rate, low, high = rates.rate_with_bounds(floats(count), floats(hours) / 1000)
    return {f"{name}_per_1000h": rate, f"{name}_low": low, f"{name}_high": high}


@np.errstate(divide="ignore")
def _mean_times(name: str, figures: dict[str, Any]) -> dict[str, Any]:
    ends = {"mean_h": "per_1000h", "mean_low_h": "high", "mean_high_h": "low"}
    return {f"{name}_{end}": 1000 / figures[f"{name}_{rate}"] for end, rate in ends.items()}


def _rates(table: pd.DataFrame) -> dict[str, Any]:
    """Failures go by the machine's hours and openings by the part's, as in the paper's table 5."""
    figures: dict[str, Any] = {}
    for name, hours in (
        ("failures", "running_h"),
        ("at_sea", "running_h"),
        ("openings", "exposure_h"),
    ):
        figures |= _per_1000h(name, table[name], table[hours])
        figures |= _mean_times(name, figures)
    return figures


def _part_rates(table: pd.DataFrame) -> dict[str, Any]:
    share = floats(table["first_failures"] / table["components"])
    hours = floats(table["exposure_h"] / table["components"])
    by_share = 1000 * rates.rate_from_share_failed(share, hours)
    return {
        **_per_1000h("first_fitted", table["first_failures"], table["first_h"]),
        "first_fitted_by_share": np.where(table["first_removed"] == 0, by_share, np.nan),
        **_per_1000h("with_replacements", table["failures"], table["exposure_h"]),
    }


def _shares(table: pd.DataFrame, within: list[str]) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for name in ("at_sea", "openings"):
        total = table.groupby(within)[name].transform("sum")
        share, low, high = rates.share_with_bounds(floats(table[name]), floats(total))
        figures |= {f"{name}_share": share, f"{name}_share_low": low, f"{name}_share_high": high}
    return figures


def _against_peers(
    tallies: pd.DataFrame, table: pd.DataFrame, by: str, keys: list[str]
) -> dict[str, Any]:
    summed = [*_EVENTS, "exposure_h"]
    own = tallies[tallies["exposure_h"] > 0]
    own = own.groupby([*_UNITS[by], *_DETAILS["part"]], as_index=False)[summed].sum()
    own = own[own.duplicated(_PEERS[by], keep=False)]
    both = own.groupby(_PEERS[by])[summed].transform("sum")
    peers = both - own[summed]
    row = ints(look_up(own, table[keys].assign(row=table.index), keys)["row"])
    share = floats(own["exposure_h"] / both["exposure_h"])
    failures, occasions = (
        Strata(row, ints(own[name]), ints(both[name]), share, len(table))
        for name in ("failures", "occasions")
    )
    compared = np.bincount(row, minlength=len(table)) > 0

    def total(values: "pd.Series[Any]") -> Any:
        return np.where(compared, failures.sums(floats(values)), np.nan)

    to_own_hours = own["exposure_h"] / peers["exposure_h"]
    ratio, low, high = rate_ratio(failures)
    p_value = excess_p_value(occasions)
    adjusted = allow_for_many(p_value)
    return {
        "compared_failures": total(own["failures"]),
        **{
            f"expected_{n}": total(peers[n] * to_own_hours)
            for n in ("failures", "at_sea", "openings")
        },
        "others_failures": total(peers["failures"]),
        "others_exposure_h": total(peers["exposure_h"]),
        "ratio": ratio,
        "ratio_low": low,
        "ratio_high": high,
        "p_value": p_value,
        "p_adjusted": adjusted,
        "worse": np.where(compared, adjusted <= FALSE_ALARM, np.array(None)),
    }


def _remarks(row: Any, by: str) -> Iterator[Message]:
    if row.gap_h > 0:
        yield messages.GAPS_IN_HOURS(percent=100 * row.gap_h / (row.gap_h + row.exposure_h))
    elif not row.exposure_h:
        yield messages.NO_HOURS()
    if not row.exposure_h:
        return
    if row.worse is None:
        yield messages.NO_SISTER() if by == "ship" else messages.NO_OTHER_SERIES()
        return
    if alone := int(row.failures - row.compared_failures):
        not_compared = messages.NOT_ON_SISTERS if by == "ship" else messages.NOT_IN_OTHER_SERIES
        yield not_compared(count=alone)
    if row.occasions < row.failures:
        yield messages.COUNTED_AS_ONE()
