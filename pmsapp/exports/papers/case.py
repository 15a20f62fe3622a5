"""The case for changing an interval, laid out for the maker or the class society."""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np

from pmsapp.advice.interval_case import Bounded, Choice, IntervalCase, Option
from pmsapp.core.fields import ENGINE, PART, SHIP
from pmsapp.exports.labels import RANGE, UNKNOWN, with_imo
from pmsapp.exports.papers import case_texts as texts
from pmsapp.exports.papers import case_wording as wording
from pmsapp.exports.papers import plots
from pmsapp.exports.papers.case_plots import cost_plot, survival_plot
from pmsapp.exports.papers.document import Cell, Column, Document, Row, Wording
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fits.life_study import AgeBand, PlacedLife, failures_by_age, plausible
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.i18n.message import NOTHING, Message, phrase, sentences
from pmsapp.i18n.message import gettext as _
from pmsapp.logbook.failure_modes import MODE_LABELS

_SIZE = 8
_MOST_MODES = 6
_SHAPE = phrase("Shape: above 1, the part wears out")
_FORMULA = phrase("P(t) = exp(\N{MINUS SIGN}(t / scale)^shape)")
_WITH_PLOT = plots.HEIGHT + 110


def case_pdf(case: IntervalCase, today: date, *, money: bool, simulated: bool) -> bytes:
    """Without `money`, costs are relative: the ship's earnings are not the maker's business."""
    subject = f"{case.job.job} · {case.job.ship}, {case.job.engine}"
    document = Document(_("Case for changing an interval"), subject, today, simulated=simulated)
    _facts(document, case)
    _proposal(document, case)
    _effect(document, case)
    _data(document, case)
    _distribution(document, case)
    _cost(document, case, money)
    document.heading(_("6. Assumptions and limits"))
    document.points(wording.assumptions(case))
    _failures(document, case)
    return document.pdf()


def case_name(case: IntervalCase) -> str:
    """Return the start of the file's name, which is the same in every language."""
    return f"case {case.job.ship} {case.job.engine} {case.job.job}"


def _figures(*titles: Wording) -> list[Column]:
    return [Column(title, 1, "right") for title in titles]


def _whole(value: float) -> str:
    return words.figure(value if abs(value) < 10 else round(value))


def _compare(document: Document, case: IntervalCase, rows: list[Row]) -> None:
    """Add a table with a column for each of the intervals."""
    titles = (wording.OPTION_LABELS[option] for option in case.choices)
    document.table([Column("", 2.4), *_figures(*titles)], rows, size=_SIZE)


def _facts(document: Document, case: IntervalCase) -> None:
    job = case.job

    def interval(option: Option) -> str:
        return str(job.calendar.wording(case.choices[option].interval_h))

    status = words.sentences(
        job.class_item and _("The job is a class item."),
        job.critical and _("The part is critical."),
        job.in_warranty and _("The machine is in warranty until {day}.", day=job.warranty_until),
    )
    facts: list[tuple[Wording, str | None]] = [
        (SHIP.label, with_imo(job.ship, job.imo)),
        (ENGINE.label, f"{job.engine}, {job.model}"),
        (PART.label, ", ".join(filter(None, (job.part, job.code)))),
        (_("Status"), status),
        (_("Maker's interval"), interval(Option.MAKERS)),
        (_("Current interval"), interval(Option.CURRENT)),
        (_("Current reference"), job.reference),
    ]
    rows = [[Cell(name, bold=True), Cell(text)] for name, text in facts if text]
    document.table([Column("", 1), Column("", 4)], rows, size=_SIZE)


def _proposal(document: Document, case: IntervalCase) -> None:
    document.heading(_("1. Proposal"))
    document.text(wording.proposal(case))
    if not_allowed := wording.why_not_allowed(case):
        document.warning(not_allowed)
    document.points(wording.findings(case))


def _effect(document: Document, case: IntervalCase) -> None:
    choices, law = list(case.choices.values()), case.law

    def line(
        title: Message, figure: Callable[[Choice], Bounded | None], shown: Callable[[float], str]
    ) -> list[Row]:
        found = [figure(choice) for choice in choices]
        cells = [Cell(shown(e.value), wording.bounds(e, shown)) if e else UNKNOWN for e in found]
        return [[title, *cells]] if any(found) else []

    document.heading(_("2. Effect on failures at sea"), room=150)
    rows: list[Row] = [
        [_("Interval, h"), *(Cell(words.number(c.interval_h), bold=True) for c in choices)]
    ]
    if any(choice.renewed_h < choice.interval_h for choice in choices):
        sooner = _("Age at which the calendar or another job renews it, h")
        rows.append([sooner, *(_whole(choice.renewed_h) for choice in choices)])
    rows += line(texts.FAIL_FIRST(), lambda choice: choice.fail_first, wording.percent)
    rows += line(texts.PER_1000H(), lambda choice: choice.per_1000h, words.rounded)
    if case.job.share_at_sea:
        rows += line(texts.AT_SEA(), lambda choice: choice.at_sea, words.rounded)
    _compare(document, case, rows)
    if not any(choice.per_1000h for choice in choices):
        document.text(_("The data support no estimate of failures at these intervals."))
        return
    from_log = law.law in (Law.WEIBULL, POSTERIOR)
    source = texts.GREY_BOUNDS() if from_log else texts.NO_BOUNDS()
    document.note(sentences(source, wording.share_at_sea(case)))
    if from_log and law.oldest_h < case.proposed.renewed_h <= case.trusted_h:
        document.warning(texts.BEYOND_OLDEST(oldest_h=law.oldest_h))


def _data(document: Document, case: IntervalCase) -> None:
    def line(name: Wording, *figures: float | None, bold: bool = False) -> Row:
        shown = (UNKNOWN if figure is None else _whole(figure) for figure in figures)
        return [Cell(name, bold=bold), *(Cell(text, bold=bold) for text in shown)]

    document.heading(_("3. The data"), room=150)
    ships = case.by_ship
    if not ships:
        document.text(_("No such part has logged any running hours."))
        return
    document.text(
        _(
            "A life is one part's run in one position, from its fitting or overhaul. Lives that "
            "ended without a failure, or that still go on, count too, for the hours that they ran."
        )
    )
    counts = [(ship.engines, ship.lives, ship.run_h, ship.failures) for ship in ships]
    totals = map(sum, zip(*counts, strict=True))
    oldest_h = max((ship.oldest_h for ship in ships if ship.oldest_h is not None), default=None)
    titles = _("Machines"), _("Lives"), _("Hours run"), _("Failures"), _("Oldest, h")
    document.table(
        [Column(SHIP.label, 2), *_figures(*titles)],
        [
            *(
                line(ship.ship, *own, ship.oldest_h)
                for ship, own in zip(ships, counts, strict=True)
            ),
            line(texts.ALL_SHIPS(count=len(ships)), *totals, oldest_h, bold=True),
        ],
        size=_SIZE,
    )
    if case.law.oldest_h > 0:
        _by_age(document, case)
    _modes(document, case)


def _by_age(document: Document, case: IntervalCase) -> None:
    def line(band: AgeBand) -> Row:
        rated = band.failures and band.run_h
        return [
            RANGE(low=band.from_h, high=band.to_h),
            *(_whole(band.run_h), words.number(band.failures)),
            words.rounded(1000 * band.failures / band.run_h) if rated else UNKNOWN,
        ]

    bands = failures_by_age(case.lives, plots.round_steps(0, case.law.oldest_h, 7))
    titles = _("Hours run at that age"), _("Failures"), _("Per 1,000 h")
    document.subheading(_("By age, where the age is known"), room=160)
    document.table(
        [Column(_("Age, h"), 2), *_figures(*titles)], map(line, AgeBand.rows(bands)), size=_SIZE
    )


def _modes(document: Document, case: IntervalCase) -> None:
    common = [(mode, count) for mode, count in case.modes.most_common() if mode][:_MOST_MODES]
    if not common:
        return
    listed = [f"{MODE_LABELS.get(mode, mode)} ({words.number(count)})" for mode, count in common]
    if rest := case.modes.total() - sum(count for _mode, count in common):
        listed.append(_("other or not stated ({count})", count=rest))
    document.text(_("The failure reports give these modes: {modes}.", modes="; ".join(listed)))


def _distribution(document: Document, case: IntervalCase) -> None:
    law, plot = case.law, survival_plot(case, document.width)
    findings = sentences(*distribution_notes.findings(law))
    document.heading(_("4. The life distribution"), room=_WITH_PLOT if plot else 95)
    if law.law == POSTERIOR:
        document.text(sentences(texts.WEIGHED(formula=_FORMULA), law.note))
        _parameters(document, _weighed_parameters(case))
    elif law.law == Law.WEIBULL:
        fitted = texts.FITTED(formula=_FORMULA, count=law.weibull_failures)
        document.text(sentences(fitted, findings))
        _parameters(document, _fitted(law, _SHAPE, _("Scale, h")))
    elif law.law == Law.STATED:
        document.text(sentences(texts.FROM_MAKER(formula=_FORMULA), findings))
    elif law.failures:
        rate = texts.CONSTANT_RATE(
            mean_h=law.exponential_mean_h,
            low_h=law.exponential_low_h,
            high_h=law.exponential_high_h,
        )
        document.text(sentences(wording.why_no_forecast(case), rate))
    else:
        document.text(sentences(findings, phrase("That says nothing of ages not yet reached.")))
    if plot:
        document.add(plot)


def _parameter(name: Wording, shown: Callable[[float], str], *values: float) -> Row:
    return [name, *(shown(value) if 0 < value < np.inf else _("no bound") for value in values)]


def _fitted(law: Any, shape_title: Wording, scale_title: Wording) -> list[Row]:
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
        _parameter(_("Age by which half fail, h"), words.rounded, *laws.half_fail_h),
    ]
    if case.fit_law == Law.WEIBULL:
        rows += _fitted(
            case.law,
            _("This log alone, by maximum likelihood: shape"),
            _("This log alone, by maximum likelihood: scale, h"),
        )
    return rows


def _parameters(document: Document, rows: list[Row]) -> None:
    titles = _figures(_("Estimate"), texts.LOWER_BOUND(), texts.UPPER_BOUND())
    document.table([Column(_("Parameter"), 2.4), *titles], rows, size=_SIZE)


def _cost(document: Document, case: IntervalCase, money: bool) -> None:
    def in_currency(title: Message) -> str:
        return ", ".join(filter(None, (str(title), case.currency)))

    choices = list(case.choices.values())
    base = next((choice for choice in (case.before, *choices) if choice.cost), None)
    if case.costs is None or base is None or base.cost is None or not base.cost.value:
        document.heading(_("5. Cost"))
        document.text(wording.why_no_costs(case))
        return
    unit = 1 if money else base.cost.value / 100
    relative = texts.RELATIVE_COST(option=wording.OPTION_LABELS[base.option])
    measure = in_currency(texts.COST()) if money else str(relative)
    document.heading(_("5. Cost"), room=_WITH_PLOT)
    method = phrase(
        "Each failure is priced as one at sea, with any stop of the ship. The curve is the "
        "long-run cost of jobs and failures together, per running hour."
    )
    least = (
        phrase("It has no lowest point within the limits that the analysis keeps to.")
        if case.cheapest_h is None
        else texts.LOWEST_AT(interval_h=case.cheapest_h)
    )
    document.text(sentences(_prices(case, money), method, least, wording.same_cost(case)))
    costs = (_whole(each.cost.value / unit) if each.cost else UNKNOWN for each in choices)
    rows: list[Row] = [[measure, *costs]]
    if money and case.choices[Option.CURRENT].cost:
        savings = (
            Cell(_whole(saved.value), wording.bounds(saved, words.rounded)) if saved else UNKNOWN
            for saved in (each.yearly_saving for each in choices)
        )
        rows.append([in_currency(texts.SAVING()), *savings])
    _compare(document, case, rows)
    document.add(cost_plot(case, document.width, unit, measure))
    if case.proposed.renewed_h != min(case.proposed.interval_h, case.costs.sooner_h or np.inf):
        document.note(
            _(
                "The proposal lies off the curve. The curve keeps the other jobs at their current "
                "intervals, but one of them also renews this part, and is to change with this job."
            )
        )


def _prices(case: IntervalCase, money: bool) -> Message:
    planned, failure = case.job.planned_cost, case.job.failure_cost
    if planned is None or failure is None:
        return NOTHING
    if money:
        job, stop = (words.sentences(_whole(cost), case.currency) for cost in (planned, failure))
        return texts.PRICES(planned=job, failure=stop)
    return texts.PRICE_RATIO(times=failure / planned) if planned else NOTHING


def _failures(document: Document, case: IntervalCase) -> None:
    def line(life: PlacedLife) -> Row:
        remarks = words.sentences(
            life.last_ok_h is not None and texts.FOUND_FAILED(sound_h=_whole(life.last_ok_h)),
            not life.age_known
            and _("Its true age is unknown, so this counts from the log's start."),
            life.gap and _("It is left out, as a gap in the records."),
        )
        return [life.ship, life.engine, str(life.position), _whole(life.exit_h), remarks]

    if failed := PlacedLife.rows(case.lives[case.lives["failed"]]):
        document.heading(_("Appendix: every failure, by age"))
        document.table(
            [
                *(
                    Column(SHIP.label, 2.2),
                    Column(ENGINE.label, 2),
                    Column(_("Pos."), 0.6, "right"),
                ),
                *(Column(_("Age, h"), 1, "right"), Column(_("Remarks"), 4.6)),
            ],
            map(line, failed),
        )
