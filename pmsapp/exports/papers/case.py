"""The case for changing an interval, laid out for the maker or the class society."""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np

from pmsapp.advice.interval_case import IN_FORCE, PROPOSED, Figure, IntervalCase
from pmsapp.core.frames import Record, records
from pmsapp.exports.papers import case_wording as wording
from pmsapp.exports.papers import plots
from pmsapp.exports.papers.case_plots import cost_plot, survival_plot
from pmsapp.exports.papers.document import Cell, Column, Document, Row
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fits.life_study import failures_by_age, plausible
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.reliability.intervals import Criterion

_NONE = "\N{EN DASH}"
_SIZE = 8
_MODES = 6
_SHAPE = "Shape: above 1, the part wears out"
_WITH_PLOT = plots.HEIGHT + 110


def case_pdf(case: IntervalCase, today: date, *, money: bool, simulated: bool) -> bytes:
    """Without `money`, costs are relative: the ship's earnings are not the maker's business."""
    job = case.job
    subject = f"{job['job']} · {job['ship']}, {job['engine']}"
    document = Document("Case for changing an interval", subject, today, simulated=simulated)
    _proposal(document, case)
    _effect(document, case)
    _data(document, case)
    _law(document, case)
    _cost(document, case, money)
    document.heading("6. Assumptions and limits")
    document.points(wording.assumptions(case))
    _failures(document, case)
    return document.pdf()


def case_name(case: IntervalCase) -> str:
    return f"case {case.job['ship']} {case.job['engine']} {case.job['job']}"


def _figures(*titles: str) -> list[Column]:
    return [Column(title, 1, "right") for title in titles]


def _whole(value: float) -> str:
    return words.figure(value if abs(value) < 10 else round(value))


def _proposal(document: Document, case: IntervalCase) -> None:
    job = case.job
    flags = {
        "class item": job["class_item"],
        "critical part": job["critical"],
        f"in warranty until {job['warranty_until']}": job["in_warranty"],
    }
    months = job["interval_months"]
    calendar = f" or {words.count(int(months), 'month')}" if months else ""
    facts = {
        "Ship": job["ship"] + (f", IMO {job['imo']}" if job["imo"] else ""),
        "Engine": f"{job['engine']}, {job['model']}",
        "Part": job["part"] + (f", {job['code']}" if job["code"] else ""),
        "Status": ", ".join(name for name, flag in flags.items() if flag).capitalize(),
        "Maker's interval": words.hours(job["maker_h"]) + calendar,
        "In force": words.hours(job["current_h"]) + calendar,
        "Reference in force": job["reference"],
    }
    rows = [[Cell(name, bold=True), text] for name, text in facts.items() if text]
    document.table([Column("", 1), Column("", 4)], rows, size=_SIZE)
    document.heading("1. Proposal")
    document.text(wording.proposal(case))
    if bar := wording.bar(case):
        document.warning(bar)
    document.points(wording.findings(case))


def _effect(document: Document, case: IntervalCase) -> None:
    choices, law = list(case.choices.values()), case.law

    def line(title: str, name: str, shown: Callable[[float], str]) -> list[Row]:
        found: list[Figure | None] = [getattr(choice, name) for choice in choices]
        cells = [Cell(shown(e.value), wording.bounds(e, shown)) if e else _NONE for e in found]
        return [[title, *cells]] if any(found) else []

    document.heading("2. Effect on failures at sea", room=150)
    rows: list[Row] = [
        ["Interval, h", *(Cell(words.number(c.interval_h), bold=True) for c in choices)]
    ]
    if any(choice.renewed_h < choice.interval_h for choice in choices):
        sooner = "Age at which the calendar or another job renews it, h"
        rows.append([sooner, *(_whole(choice.renewed_h) for choice in choices)])
    rows += line("Chance that a part fails before the job", "fail_first", wording.percent)
    rows += line("Failures per part and 1,000 h", "per_1000h", words.rounded)
    if case.job["share_at_sea"]:
        rows += line("Failures at sea a year, on this engine", "at_sea", words.rounded)
    document.table([Column("", 2.4), *_figures(*case.choices)], rows, size=_SIZE)
    if not any(choice.per_1000h for choice in choices):
        document.text("The data support no estimate of failures at these intervals.")
        return
    source = "These figures rest on a stated law, not on the log, and so have no bounds."
    learnt = law.law in (Law.WEIBULL, POSTERIOR)
    if learnt:
        source = "The grey figures are 95% bounds."
    document.note(f"{source} {wording.share_at_sea(case)}")
    if learnt and law.oldest_h < case.choices[PROPOSED].renewed_h <= case.trusted_h:
        document.warning(
            f"No part in the log has run beyond {words.hours(round(law.oldest_h))}. The figures "
            "for the proposed interval extend the fitted law past that age."
        )


def _data(document: Document, case: IntervalCase) -> None:
    def line(name: str, total: Record, bold: bool = False) -> Row:
        texts = [name, *(_whole(total[n]) for n in ("engines", "lives", "run_h", "failures"))]
        oldest = _NONE if total["oldest_h"] is None else _whole(total["oldest_h"])
        return [Cell(text, bold=bold) for text in (*texts, oldest)]

    document.heading("3. The data", room=150)
    ships = case.by_ship
    if ships.empty:
        document.text("No such part has logged any running hours.")
        return
    document.text(
        "A life is one part's run in one position, from its fitting or overhaul. Lives that ended "
        "unbroken or still go on count too, for the hours that they lasted."
    )
    (total,) = records(ships.sum().to_frame().T.assign(oldest_h=ships["oldest_h"].max()))
    document.table(
        [Column("Ship", 2), *_figures("Engines", "Lives", "Hours run", "Failures", "Oldest, h")],
        [
            *(line(ship["ship"], ship) for ship in records(ships.reset_index())),
            line(f"All: {words.count(len(ships), 'ship')}", total, bold=True),
        ],
        size=_SIZE,
    )
    if case.law.oldest_h > 0:
        _by_age(document, case)
    modes = case.reports["mode"].value_counts()
    if len(modes):
        told = [f"{mode} ({count})" for mode, count in modes.head(_MODES).items()]
        rest = len(case.reports) - modes.head(_MODES).sum()
        told += [f"other or not stated ({rest})"] if rest else []
        document.text(f"The failure reports give these modes: {'; '.join(told)}.")


def _by_age(document: Document, case: IntervalCase) -> None:
    bands = failures_by_age(case.lives, plots.round_steps(0, case.law.oldest_h, 7))
    document.subheading("By age, where the age is known", room=160)
    document.table(
        [Column("Age, h", 2), *_figures("Hours run at that age", "Failures", "Per 1,000 h")],
        [
            [
                f"{words.number(band['from_h'])} to {words.number(band['to_h'])}",
                *(_whole(band["run_h"]), f"{band['failures']:,}"),
                words.rounded(1000 * band["failures"] / band["run_h"])
                if band["failures"] and band["run_h"]
                else _NONE,
            ]
            for band in records(bands)
        ],
        size=_SIZE,
    )


def _law(document: Document, case: IntervalCase) -> None:
    law, plot = case.law, survival_plot(case, document.width)
    document.heading("4. The life law", room=_WITH_PLOT if plot else 95)
    formula = "P(t) = exp(\N{MINUS SIGN}(t / scale)^shape)"
    if law.law == POSTERIOR:
        document.text(
            f"No single law is taken as known. Each Weibull law {formula} is weighed by how well "
            "it explains the failures and the lives that did not fail, and every figure is the "
            f"mean over those laws. {law.note}"
        )
        _parameters(document, _weighed_parameters(case))
    elif law.law == Law.WEIBULL:
        document.text(
            f"The Weibull law {formula} was fitted by maximum likelihood to "
            f"{words.count(law.weibull_failures, 'failure')} and to the lives that did not fail, "
            "allowing for parts that were already aged when first seen. "
            + words.sentences(*distribution_notes.findings(law))
        )
        _parameters(document, _fitted(law, _SHAPE, "Scale, h"))
    elif law.law == Law.STATED:
        document.text(
            f"The law {formula} is stated in the register, not fitted to the log, so it has no "
            f"bounds. {words.sentences(*distribution_notes.findings(law))}"
        )
    elif law.failures:
        document.text(
            f"{wording.why_no_forecast(case)} At the intervals run so far there was one failure "
            f"in {words.rounded(law.exponential_mean_h)} h of a part's running (95% bounds: "
            f"{words.rounded(law.exponential_low_h)} to {words.rounded(law.exponential_high_h)} "
            "h, at a constant rate)."
        )
    else:
        document.text(
            words.sentences(
                *distribution_notes.findings(law), "That says nothing of ages not yet reached."
            )
        )
    if plot:
        document.add(plot)


def _parameter(name: str, shown: Callable[[float], str], *values: float) -> Row:
    return [name, *(shown(v) if 0 < v < np.inf else "no bound" for v in values)]


def _fitted(law: Any, shape_title: str, scale_title: str) -> list[Row]:
    shape = law.weibull_shape, law.weibull_shape_low, law.weibull_shape_high
    scale = law.weibull_scale_h, law.weibull_scale_low_h, law.weibull_scale_high_h
    return [
        _parameter(shape_title, words.figure, *shape),
        _parameter(scale_title, words.rounded, *scale),
    ]


def _weighed_parameters(case: IntervalCase) -> list[Row]:
    laws = plausible(case.law.posterior)
    rows = [
        _parameter(_SHAPE, words.figure, *laws.shape),
        _parameter("Age by which half fail, h", words.rounded, *laws.half_fail_h),
    ]
    if case.fit_law == Law.WEIBULL:
        alone = "This log alone, by maximum likelihood"
        rows += _fitted(case.law, f"{alone}: shape", f"{alone}: scale, h")
    return rows


def _parameters(document: Document, rows: list[Row]) -> None:
    titles = _figures("Estimate", "Lower 95% bound", "Upper 95% bound")
    document.table([Column("Parameter", 2.4), *titles], rows, size=_SIZE)


def _cost(document: Document, case: IntervalCase, money: bool) -> None:
    choices = list(case.choices.values())
    base = next((c for c in (case.choices[case.baseline], *choices) if c.cost), None)
    if case.costs is None or base is None or base.cost is None or not base.cost.value:
        document.heading("5. Cost")
        document.text(wording.why_no_costs(case))
        return
    unit = 1 if money else base.cost.value / 100
    currency = f", {case.currency}" if case.currency else ""
    measure = f"Cost per part and 1,000 h{currency}"
    measure = measure if money else f"Relative cost ({base.name.lower()} = 100)"
    document.heading("5. Cost", room=_WITH_PLOT)
    document.text(
        words.sentences(
            _prices(case, money),
            "Each failure is priced as one at sea, with any stop of the ship. The curve is the "
            "long-run cost of jobs and failures together, per running hour.",
            _least_cost(case),
            wording.same_cost(case),
        )
    )
    rows: list[Row] = [
        [
            measure,
            *(_whole(each.cost.value / unit) if each.cost else _NONE for each in choices),
        ]
    ]
    if money and case.choices[IN_FORCE].cost:
        savings = (each.yearly_saving for each in choices)
        rows.append(
            [
                f"Saving a year against the interval in force{currency}",
                *(
                    Cell(_whole(s.value), wording.bounds(s, words.rounded)) if s else _NONE
                    for s in savings
                ),
            ]
        )
    document.table([Column("", 2.4), *_figures(*case.choices)], rows, size=_SIZE)
    document.add(cost_plot(case, document.width, unit, measure))
    proposed = case.choices[PROPOSED]
    if proposed.renewed_h != min(proposed.interval_h, case.costs.sooner_h or np.inf):
        document.note(
            "The proposal lies off the curve: the curve keeps the other jobs as they are in force, "
            "and one of them, which also renews this part, is to change with it."
        )


def _prices(case: IntervalCase, money: bool) -> str | None:
    planned, failure = case.job["planned_cost"], case.job["failure_cost"]
    if money:
        each = [words.sentences(_whole(cost), case.currency) for cost in (planned, failure)]
        return "For one part the planned job costs {}, and a failure {}.".format(*each)
    if not planned:
        return None
    return f"A failure costs {words.rounded(failure / planned)} times as much as the planned job."


def _least_cost(case: IntervalCase) -> str:
    assert case.costs is not None
    name = f"Best, {Criterion.LONG_RUN}"
    best = next((mark for mark in case.costs.marks if mark["name"] == name), None)
    if best is None or best["interval_h"] > case.trusted_h:
        return "It has no lowest point within the limits that the analysis keeps to."
    return f"It is lowest at about {words.rounded(best['interval_h'])} h."


def _failures(document: Document, case: IntervalCase) -> None:
    def line(life: Record) -> Row:
        remarks = [
            None if life["age_known"] else "True age unknown; counted from the log's start.",
            "Left out: a gap in the records." if life["gap"] else None,
        ]
        if life["last_ok_h"] is not None:
            remarks.insert(0, f"Found at a job; last seen sound at {_whole(life['last_ok_h'])} h.")
        place = life["ship"], life["engine"], str(life["position"])
        return [*place, _whole(life["exit_h"]), words.sentences(*remarks)]

    failed = case.lives[case.lives["failed"]]
    if len(failed):
        document.heading("Appendix: every failure, by age")
        document.table(
            [
                *(Column("Ship", 2.2), Column("Engine", 2), Column("Pos.", 0.6, "right")),
                *(Column("Age, h", 1, "right"), Column("Remarks", 4.6)),
            ],
            map(line, records(failed)),
        )
