"""What the log says of one part type: a sentence, the curves behind it, and the lives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, look_up, rows, text
from pmsapp.fits.estimates import BEYOND_OLDEST, POSTERIOR
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet.distributions import Law, as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.kaplan_meier import SurvivalCurve, kaplan_meier
from pmsapp.reliability.life.posterior import middle_95
from pmsapp.reliability.life.weibull_band import edge_laws, survival_band
from pmsapp.reliability.life.weibull_fit import fit_weibull

_POINTS = 60
_NEARLY_ALL = 0.99


@dataclass(frozen=True)
class LawCurves:
    """The law in use. `low` and `high` bound its survival, unless it is only stated."""

    age_h: Floats
    survival: Floats
    hazard_per_1000h: Floats
    low: Floats | None
    high: Floats | None


@dataclass(frozen=True)
class Plausible:
    """What a part type's plausible laws agree on. A triple is the median and its 95% range."""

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


def summarise_laws(fleet: Fleet) -> pd.DataFrame:
    """The fleet's laws, each with a `verdict` in a word or two and the whole `sentence`."""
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
    return laws.assign(sentence=text([_sentence(law) for law in rows(laws)], laws.index))


def lives_of(fleet: Fleet, part_id: int) -> pd.DataFrame:
    """Every spell with its place, failures first. `gap` marks those that were left out."""
    both = pd.concat([fleet.lives.spells.assign(gap=False), fleet.lives.gaps.assign(gap=True)])
    lives = both[both["part_id"] == part_id]
    lives = lives.join(fleet.register.components["position"], on="component_id")
    lives = lives.join(fleet.register.engines[["ship_id", "ship", "engine"]], on="engine_id")
    return lives.sort_values(["gap", "failed", "exit_h"], ascending=[False, False, True])


def observed_curve(lives: pd.DataFrame) -> SurvivalCurve:
    return kaplan_meier(as_spells(_of_known_age(lives)))


def law_curves(law: Any, lives: pd.DataFrame) -> LawCurves | None:
    """To somewhat beyond the oldest part seen; for a stated law, until nearly all fail."""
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
    """Over the plausible laws."""
    shape, scale_h = unpack_laws(posterior)
    hazard = weibull.cumulative_hazard(age_h[:, None], shape, scale_h)
    survival = np.exp(-hazard)
    density = (survival * shape * np.nan_to_num(hazard)).mean(axis=1) / age_h
    mean = survival.mean(axis=1)
    return LawCurves(age_h, mean, 1000 * density / mean, *middle_95(survival))


@np.errstate(over="ignore")
def bounding_laws(lives: pd.DataFrame) -> pd.DataFrame:
    """`shape` and `scale_h` all round the edge of a Weibull fit's 95% likelihood region.

    What any figure comes to under these laws spans its 95% bounds.
    """
    spells = as_spells(_of_known_age(lives))
    shape, log_scale = edge_laws(spells, fit_weibull(spells))
    return pd.DataFrame({"shape": shape, "scale_h": np.exp(log_scale)})


def lives_by_ship(lives: pd.DataFrame) -> pd.DataFrame:
    """Without the gaps. A repaired part's spells are one life."""
    used = lives[~lives["gap"]].reset_index(drop=True)
    broke = used.loc[used["failed"], ["component_id", "exit_h"]].drop_duplicates()
    repairs = broke.set_axis(["component_id", "entry_h"], axis="columns").assign(repair=1)
    used = used.assign(
        new=look_up(used, repairs, ["component_id", "entry_h"])["repair"].isna(),
        run_h=used["exit_h"] - used["entry_h"],
        known_h=used["exit_h"].where(used["age_known"]),
    )
    return used.groupby("ship").agg(
        engines=("engine_id", "nunique"),
        lives=("new", "sum"),
        run_h=("run_h", "sum"),
        failures=("failed", "sum"),
        oldest_h=("known_h", "max"),
    )


def failures_by_age(lives: pd.DataFrame, edges_h: Floats) -> pd.DataFrame:
    """Between each two ages: the hours that parts ran there, and their `failures`.

    A part found failed counts at the age of the find.
    """
    known = _of_known_age(lives)
    entry_h, exit_h = (floats(known[name])[:, None] for name in ("entry_h", "exit_h"))
    from_h, to_h = edges_h[:-1], edges_h[1:]
    run_h = (np.minimum(exit_h, to_h) - np.maximum(entry_h, from_h)).clip(min=0)
    failed = known["failed"].to_numpy()[:, None] & (exit_h > from_h) & (exit_h <= to_h)
    return pd.DataFrame(
        {"from_h": from_h, "to_h": to_h, "run_h": run_h.sum(axis=0), "failures": failed.sum(axis=0)}
    )


def _of_known_age(lives: pd.DataFrame) -> pd.DataFrame:
    return lives[lives["age_known"] & ~lives["gap"]]


def _verdict(law: Any) -> str:
    if law.law == Law.STATED:
        return "Stated law"
    if law.law == Law.WEIBULL:
        early = law.weibull_shape_high < 1
        return "Wears out" if law.wears_out else "Fails early" if early else "No clear trend"
    if not law.failures:
        unfitted = law.before_start + law.at_age_zero + law.gap_failures
        return "No failures that can be fitted" if unfitted else "No failures"
    return "No law fits" if law.weibull_failures >= law.min_failures else "Too little data"


def _sentence(law: Any) -> str:
    source = f"{words.count(law.counted, 'failure')} on {words.count(law.ships, 'ship')}"
    if law.law == Law.NONE:
        ran = f" in {words.hours(round(law.exposure_h))} of running" if law.exposure_h else ""
        return f"{law.verdict}{ran}, so there is no life law yet."
    if law.law == Law.EXPONENTIAL:
        rate = f"about one failure in {_about(law.scale_h)} of a part's running"
        return f"{law.verdict}, so wear-out is neither shown nor ruled out; {rate}; from {source}."
    if law.law == Law.STATED:
        logged = source if law.counted else "no failures to fit"
        return (
            f"By the stated law, half fail by about {_about(law.median_h)}; the log has {logged}."
        )
    if np.isnan(law.median_h):
        share = 100 * (1 - float(weibull.survival(law.oldest_h, law.shape, law.scale_h)))
        life = (
            f"about {words.rounded(share)}% fail by {_about(law.oldest_h)}, the greatest age seen"
        )
    else:
        life = f"half fail by about {_about(law.median_h)}"
    trend = "No clear trend with age" if law.verdict == "No clear trend" else law.verdict
    return f"{trend}; {life}; from {source}."


def _about(hours: float) -> str:
    return f"{words.rounded(hours)} h"
