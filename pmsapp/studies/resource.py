"""Part types and whole machines, ranked by their potential resource over a repair period."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import floats, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.distribution_notes import NO_METER
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability.resource import law_resource, operation_level, series_resource
from pmsapp.risk.messages import NO_DISTRIBUTION
from pmsapp.studies import messages
from pmsapp.studies.resource_observed import QUADRATIC, in_series, observed_parts, quadratic_of

_LONGEST_H = 1_000_000


@dataclass(frozen=True)
class Terms:
    """The repair period, and the levels that design and manufacture reach, if they are known."""

    period_h: float
    design: float | None = None
    manufacture: float | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.period_h <= _LONGEST_H:
            raise PmsError(messages.PERIOD_RANGE(most=_LONGEST_H))
        levels = [level for level in (self.design, self.manufacture) if level is not None]
        if len(levels) == 1:
            raise PmsError(messages.BOTH_LEVELS())
        if not all(0 < level <= 1 for level in levels):
            raise PmsError(messages.LEVEL_RANGE())


class Resource(Row):
    """Apart from the ids, the names here and in the subclasses are public JSON keys."""

    model_id: int
    model: str
    failures: int
    resource: float | None
    """The share of the period that passes before the first failure, by the life distributions."""
    with_renewals: float | None
    """The same, with the parts renewed at the maker's intervals."""
    quadratic_resource: float | None
    """The same, by the quadratic a0 + a1 t + a2 t^2 that is fitted to the observed survival."""
    a0: float | None
    a1: float | None
    a2: float | None
    quadratic_to_h: float | None
    """The age up to which it was fitted."""
    beyond_ages_seen: bool
    operation_level: float | None
    note: Message


class PartResource(Resource):
    """A part type in service. The figures are for one part."""

    part_id: int
    part: str
    quantity: int
    law: Law
    oldest_h: float | None
    renewal_h: float | None
    """The maker's shortest interval of a job that renews it."""


class ModelResource(Resource):
    """A model, as all its parts in series."""

    parts: int
    parts_left_out: int


class Resources:
    """What does not depend on the period, from which the rankings are quickly made."""

    def __init__(self, fleet: Fleet) -> None:
        serving = fleet.in_service
        parts = serving.parts[serving.parts["model_id"].isin(serving.models.index)]
        laws = fleet.laws[["law", "shape", "scale_h", "failures", "no_meter", "oldest_h"]]
        parts = parts[["model_id", "model", "part", "quantity"]].join(laws)
        renewed = fleet.parts_renewed
        interval_h = renewed["job_id"].map(serving.jobs["interval_h"])
        renewal_h = interval_h.groupby(renewed["other_part_id"]).min()
        self._parts = parts.assign(renewal_h=renewal_h.reindex(parts.index))
        self.observed = observed_parts(fleet, parts.index)

    def of_parts(self, terms: Terms) -> Frame[PartResource]:
        """Return the best first."""
        parts, period_h = self._parts, terms.period_h
        singles = parts.assign(quantity=1)
        laws = _laws(singles)
        found = [
            {
                "with_renewals": series_resource(period_h, *laws[:, [n]])
                if part.law != Law.NONE
                else math.nan,
                **quadratic_of(self.observed[part.Index], period_h),
                "law_note": sentences(_law_note(part, period_h), _not_fitted(part.no_meter)),
            }
            for n, part in enumerate(rows(parts))
        ]
        figures = pd.DataFrame(found, parts.index, ["with_renewals", *QUADRATIC, "law_note"])
        resource = law_resource(period_h, floats(parts["shape"]), floats(parts["scale_h"]))
        table = parts.drop(columns=["shape", "scale_h"]).assign(resource=resource).join(figures)
        table["with_renewals"] = table["with_renewals"].where(
            table["renewal_h"] < period_h, resource
        )
        table["beyond_ages_seen"] = _extrapolated(parts, period_h)
        return PartResource.frame(_ranked(table.reset_index(names="part_id"), terms))

    def of_models(self, terms: Terms) -> Frame[ModelResource]:
        """Return the best first."""
        found = [
            self._machine(parts, terms.period_h) for _, parts in self._parts.groupby("model_id")
        ]
        names = ["model_id", "model", "parts", "parts_left_out", "failures", "resource"]
        names += ["with_renewals", *QUADRATIC, "beyond_ages_seen", "law_note"]
        return ModelResource.frame(_ranked(pd.DataFrame(found, columns=names), terms))

    def _machine(self, parts: pd.DataFrame, period_h: float) -> dict[str, Any]:
        known = parts[parts["law"] != Law.NONE]
        laws, beyond = _laws(known), _extrapolated(known, period_h)
        unrenewed = _laws(known.assign(renewal_h=np.nan))
        observed = in_series([self.observed[id_] for id_ in parts.index], floats(parts["quantity"]))
        return {
            "model_id": parts["model_id"].iloc[0],
            "model": parts["model"].iloc[0],
            "parts": len(parts),
            "parts_left_out": len(parts) - len(known),
            "failures": parts["failures"].sum(),
            "resource": series_resource(period_h, *unrenewed) if len(known) else math.nan,
            "with_renewals": series_resource(period_h, *laws) if len(known) else math.nan,
            **quadratic_of(observed, period_h),
            "beyond_ages_seen": beyond.any(),
            "law_note": sentences(
                *_machine_notes(parts, known[beyond]), _not_fitted(parts["no_meter"].sum())
            ),
        }


def _laws(parts: pd.DataFrame) -> np.ndarray:
    return parts[["shape", "scale_h", "quantity", "renewal_h"]].to_numpy(dtype=float).T


def _extrapolated(parts: pd.DataFrame, period_h: float) -> "pd.Series[bool]":
    """The maker's life data do not rest on the ages seen."""
    return parts["law"].isin([Law.WEIBULL, Law.EXPONENTIAL]) & ~(parts["oldest_h"] >= period_h)


def _ranked(table: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    resource = floats(table["resource"])
    level, too_low = np.full(len(table), np.nan), np.zeros(len(table), dtype=bool)
    if terms.design and terms.manufacture:
        level = operation_level(resource, terms.design, terms.manufacture)
        too_low = np.isnan(level) & ~np.isnan(resource)
    notes = message_column(
        sentences(of_law, of_quadratic, messages.NO_OPERATION_LEVEL() if low else None)
        for of_law, of_quadratic, low in zip(
            table["law_note"], table["quadratic_note"], too_low, strict=True
        )
    )
    table = table.assign(resource=resource, operation_level=level, note=notes)
    return table.sort_values(["resource", "model"], ascending=[False, True], ignore_index=True)


def _law_note(part: Any, period_h: float) -> Message:
    if part.law == Law.NONE:
        return NO_DISTRIBUTION()
    if part.law == Law.STATED:
        return messages.MAKERS_DATA()
    return sentences(
        messages.CONSTANT_RATE(count=part.failures) if part.law == Law.EXPONENTIAL else None,
        messages.BEYOND_AGES(oldest_h=part.oldest_h) if part.oldest_h < period_h else None,
    )


def _not_fitted(without_meter: int) -> Message | None:
    return NO_METER(count=int(without_meter)) if without_meter else None


def _machine_notes(parts: pd.DataFrame, beyond: pd.DataFrame) -> Iterator[Message]:
    unknown = parts[parts["law"] == Law.NONE]
    if len(unknown) == len(parts):
        yield messages.NO_DISTRIBUTIONS()
    elif len(unknown):
        yield messages.MAY_BE_LOWER(parts=sorted(unknown["part"]))
    if len(beyond):
        yield messages.BEYOND_AGES_OF(parts=sorted(beyond["part"]))
