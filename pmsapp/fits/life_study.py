"""What the log says of one part type: a sentence, the curves behind it, and the lives."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, look_up, message_column, rows, text
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.estimates import BEYOND_OLDEST, POSTERIOR
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law, LifeDistribution, as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, Plural, Text, sentences
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.kaplan_meier import SurvivalCurve, kaplan_meier
from pmsapp.reliability.life.posterior import middle_95
from pmsapp.reliability.life.weibull_band import edge_laws, survival_band
from pmsapp.reliability.life.weibull_fit import fit_weibull

_POINTS = 60
_NEARLY_ALL = 0.99

MAKERS_DATA = Text("life.makers_data", "The maker's life data are used.")
NO_FAILURES = Text("life.no_failures", "There have been no failures.")
NO_USABLE_FAILURES = Text("life.no_usable_failures", "There are no failures that can be fitted.")
NO_FIT = Text(
    "life.no_fit", "No Weibull distribution fits, so wear-out is neither shown nor ruled out."
)
TOO_LITTLE_DATA = Text(
    "life.too_little_data", "There is too little data, so wear-out is neither shown nor ruled out."
)
HOURS_RUN = Text("life.hours_run", "These parts have run {run_h:whole_hours} in all.")
NO_DISTRIBUTION = Text("life.no_distribution", "There is no life distribution yet.")
FAILURE_RATE = Text(
    "life.failure_rate", "A part fails about once in {mean_h:rounded} h of running."
)
SOME_FAIL_BY = Text(
    "life.some_fail_by",
    "About {percent:rounded}% fail by {age_h:rounded} h, which is the greatest age seen.",
)
HALF_FAIL_BY = Text("life.half_fail_by", "Half fail by about {age_h:rounded} h.")
NOTHING_TO_FIT = Text("life.nothing_to_fit", "The log has no failures to fit.")
FAILURES_ON_ONE_SHIP = Plural(
    "life.failures_on_one_ship",
    "The log has {count} failure on one ship.",
    "The log has {count} failures on one ship.",
)
FAILURES = Plural("life.failures", "The log has {count} failure.", "The log has {count} failures.")
ON_SHIPS = Plural(
    "life.on_ships", "They happened on {count} ship.", "They happened on {count} ships."
)


class Verdict(StrEnum):
    WEARS_OUT = auto()
    FAILS_EARLY = auto()
    NO_TREND = auto()
    MAKERS_DATA = auto()
    NO_FAILURES = auto()
    NO_USABLE_FAILURES = auto()
    NO_FIT = auto()
    TOO_LITTLE_DATA = auto()


_VERDICTS = {
    Verdict.WEARS_OUT: distribution_notes.WEARS_OUT,
    Verdict.FAILS_EARLY: distribution_notes.FAILS_EARLY,
    Verdict.NO_TREND: distribution_notes.NO_TREND,
    Verdict.MAKERS_DATA: MAKERS_DATA,
    Verdict.NO_FAILURES: NO_FAILURES,
    Verdict.NO_USABLE_FAILURES: NO_USABLE_FAILURES,
    Verdict.NO_FIT: NO_FIT,
    Verdict.TOO_LITTLE_DATA: TOO_LITTLE_DATA,
}


class LifeSummary(LifeDistribution):
    verdict: Verdict
    median_h: float | None
    """The age by which half fail. Missing for a constant rate, and far beyond the ages seen."""
    sentence: Message
    """The verdict, the life and the evidence, in a few sentences."""


class PlacedLife(Row):
    """The time that a part ran in one position, between two of its ages."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    component_id: int
    position: int
    entry_h: float
    exit_h: float
    failed: bool
    last_ok_h: float | None
    """For a part that was found failed, the age at which it was last seen sound."""
    age_known: bool
    """If not, the ages count from the start of the log."""
    gap: bool
    """It was left out of the fit, as a gap in the records."""


class ShipLives(Row, index="ship"):
    ship: str
    engines: int
    lives: int
    run_h: float
    failures: int
    oldest_h: float | None


class AgeBand(Row):
    from_h: float
    to_h: float
    run_h: float
    """The hours that parts ran between these ages."""
    failures: int


class Weibull(Row):
    shape: float | None
    scale_h: float | None


@dataclass(frozen=True)
class LawCurves:
    """The distribution in use. `low` and `high` bound its survival, if it comes from the log."""

    age_h: Floats
    survival: Floats
    hazard_per_1000h: Floats
    low: Floats | None
    high: Floats | None


@dataclass(frozen=True)
class Plausible:
    """What the plausible distributions agree on. A triple is the median and its 95% range."""

    shape: tuple[float, float, float]
    half_fail_h: tuple[float, float, float]
    wears_out: float
    """The chance that the shape is above 1."""


def plausible(posterior: str) -> Plausible:
    def spread(values: Floats) -> tuple[float, float, float]:
        low, high = middle_95(values)
        return float(np.median(values)), float(low), float(high)

    shape, scale_h = unpack_laws(posterior)
    half_fail_h = weibull.life_quantile_h(0.5, shape, scale_h)
    return Plausible(spread(shape), spread(half_fail_h), float((shape > 1).mean()))


def summarise_laws(fleet: Fleet) -> Frame[LifeSummary]:
    spells = fleet.lives.spells.join(fleet.register.engines["ship_id"], on="engine_id")
    failed = spells[spells["failed"]]
    laws = fleet.laws
    ships = [
        among.groupby("part_id")["ship_id"].nunique().reindex(laws.index, fill_value=0)
        for among in (failed[failed["age_known"]], failed)
    ]
    fitted = laws["law"] == Law.WEIBULL
    laws = laws.assign(
        ships=ships[0].where(fitted, ships[1]),
        counted=laws["weibull_failures"].where(fitted, laws["failures"]),
        median_h=weibull.life_quantile_h(0.5, laws["shape"].to_numpy(), laws["scale_h"].to_numpy()),
    )
    seen = ~fitted | (laws["median_h"] <= BEYOND_OLDEST * laws["oldest_h"])
    laws["median_h"] = laws["median_h"].where(seen & (laws["law"] != Law.EXPONENTIAL))
    laws["verdict"] = text([_verdict(law) for law in rows(laws)], laws.index)
    laws["sentence"] = message_column(sentences(*_summary(law)) for law in rows(laws))
    return LifeSummary.frame(laws)


def lives_of(fleet: Fleet, part_id: int) -> Frame[PlacedLife]:
    """Return the part type's lives: the gaps first, and then the failures."""
    both = pd.concat([fleet.lives.spells.assign(gap=False), fleet.lives.gaps.assign(gap=True)])
    lives = both[both["part_id"] == part_id]
    lives = lives.join(fleet.register.components["position"], on="component_id")
    lives = lives.join(fleet.register.engines[["ship_id", "ship", "engine"]], on="engine_id")
    lives = lives.sort_values(["gap", "failed", "exit_h"], ascending=[False, False, True])
    return PlacedLife.frame(lives)


def observed_curve(lives: Frame[PlacedLife]) -> SurvivalCurve:
    return kaplan_meier(as_spells(_of_known_age(lives)))


def law_curves(law: Any, lives: Frame[PlacedLife]) -> LawCurves | None:
    """They end a little beyond the oldest part; for the maker's data, when nearly all fail."""
    if law.law == Law.NONE:
        return None
    last_h = BEYOND_OLDEST * (law.oldest_h if law.oldest_h > 0 else lives["exit_h"].max())
    nearly_all_h = float(weibull.life_quantile_h(_NEARLY_ALL, law.shape, law.scale_h))
    last_h = nearly_all_h if law.law == Law.STATED else min(last_h, nearly_all_h)
    age_h = np.linspace(0, np.fmax(last_h, law.oldest_h), _POINTS + 1)[1:]
    if law.law == POSTERIOR:
        return mean_curves(law.posterior, age_h)
    low = high = None
    if law.law == Law.WEIBULL:
        spells = as_spells(_of_known_age(lives))
        low, high = survival_band(spells, fit_weibull(spells), age_h)
    elif law.law == Law.EXPONENTIAL:
        low, high = (np.exp(-age_h / h) for h in (law.exponential_low_h, law.exponential_high_h))
    hazard = weibull.cumulative_hazard(age_h, law.shape, law.scale_h)
    return LawCurves(age_h, np.exp(-hazard), 1000 * law.shape * hazard / age_h, low, high)


@np.errstate(invalid="ignore")
def mean_curves(posterior: str, age_h: Floats) -> LawCurves:
    """Return the means over the plausible distributions."""
    shape, scale_h = unpack_laws(posterior)
    hazard = weibull.cumulative_hazard(age_h[:, None], shape, scale_h)
    survival = np.exp(-hazard)
    density = (survival * shape * np.nan_to_num(hazard)).mean(axis=1) / age_h
    mean = survival.mean(axis=1)
    return LawCurves(age_h, mean, 1000 * density / mean, *middle_95(survival))


@np.errstate(over="ignore")
def bounding_laws(lives: Frame[PlacedLife]) -> Frame[Weibull]:
    """Return distributions all round the edge of a Weibull fit's 95% likelihood region.

    The values of any figure under these distributions span its 95% bounds.
    """
    spells = as_spells(_of_known_age(lives))
    shape, log_scale = edge_laws(spells, fit_weibull(spells))
    return Weibull.frame({"shape": shape, "scale_h": np.exp(log_scale)})


def lives_by_ship(lives: Frame[PlacedLife]) -> Frame[ShipLives]:
    """Gaps are left out. A repaired part has one life, however often it fails."""
    used = lives[~lives["gap"]].reset_index(drop=True)
    broke = used.loc[used["failed"], ["component_id", "exit_h"]].drop_duplicates()
    repairs = broke.set_axis(["component_id", "entry_h"], axis="columns").assign(repair=1)
    used = used.assign(
        new=look_up(used, repairs, ["component_id", "entry_h"])["repair"].isna(),
        run_h=used["exit_h"] - used["entry_h"],
        known_h=used["exit_h"].where(used["age_known"]),
    )
    ships = used.groupby("ship").agg(
        engines=("engine_id", "nunique"),
        lives=("new", "sum"),
        run_h=("run_h", "sum"),
        failures=("failed", "sum"),
        oldest_h=("known_h", "max"),
    )
    return ShipLives.frame(ships)


def failures_by_age(lives: Frame[PlacedLife], edges_h: Floats) -> Frame[AgeBand]:
    """A part that was found failed counts at the age at which it was found."""
    known = _of_known_age(lives)
    entry_h, exit_h = (floats(known[name])[:, None] for name in ("entry_h", "exit_h"))
    from_h, to_h = edges_h[:-1], edges_h[1:]
    run_h = (np.minimum(exit_h, to_h) - np.maximum(entry_h, from_h)).clip(min=0)
    failed = known["failed"].to_numpy()[:, None] & (exit_h > from_h) & (exit_h <= to_h)
    return AgeBand.frame(
        {"from_h": from_h, "to_h": to_h, "run_h": run_h.sum(axis=0), "failures": failed.sum(axis=0)}
    )


def _of_known_age(lives: Frame[PlacedLife]) -> pd.DataFrame:
    return lives[lives["age_known"] & ~lives["gap"]]


def _verdict(law: Any) -> Verdict:
    if law.law == Law.STATED:
        return Verdict.MAKERS_DATA
    if law.law == Law.WEIBULL:
        if law.wears_out:
            return Verdict.WEARS_OUT
        return Verdict.FAILS_EARLY if law.weibull_shape_high < 1 else Verdict.NO_TREND
    if not law.failures:
        unfitted = law.before_start + law.no_meter + law.at_age_zero + law.gap_failures
        return Verdict.NO_USABLE_FAILURES if unfitted else Verdict.NO_FAILURES
    return Verdict.NO_FIT if law.weibull_failures >= law.min_failures else Verdict.TOO_LITTLE_DATA


def _summary(law: Any) -> Iterator[Message]:
    yield _VERDICTS[law.verdict]()
    if law.law == Law.NONE:
        if law.exposure_h:
            yield HOURS_RUN(run_h=law.exposure_h)
        yield NO_DISTRIBUTION()
        return
    if law.law == Law.EXPONENTIAL:
        yield FAILURE_RATE(mean_h=law.scale_h)
    elif np.isnan(law.median_h):
        share = 1 - float(weibull.survival(law.oldest_h, law.shape, law.scale_h))
        yield SOME_FAIL_BY(percent=100 * share, age_h=law.oldest_h)
    else:
        yield HALF_FAIL_BY(age_h=law.median_h)
    if not law.counted:
        yield NOTHING_TO_FIT()
    elif law.ships == 1:
        yield FAILURES_ON_ONE_SHIP(count=law.counted)
    else:
        yield FAILURES(count=law.counted)
        yield ON_SHIPS(count=law.ships)
