"""The fleet's own settings: its currency, its criterion and the thresholds of its rules."""

import json
from dataclasses import asdict, dataclass, replace

from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.core.batch import Batch
from pmsapp.core.fields import Field, Kind, Table, in_section
from pmsapp.core.frames import records
from pmsapp.i18n.message import Text, phrase
from pmsapp.register.copies import require_office
from pmsapp.register.models import FleetSetting
from pmsapp.reliability.intervals import Criterion, Estimate

CURRENCY_TOO_LONG = Text("settings.currency_too_long", "Enter a short code or sign, such as USD.")

_STORED_AS = "policy"
_LONGEST_CURRENCY = 8
AUDITED_AS = "Fleet settings"  # not shown

SIMULATED = "simulated"
"""The setting that marks the demo's database."""


@dataclass(frozen=True)
class Policy:
    currency: str | None = None
    """A label alone; nothing is converted."""
    criterion: str = Criterion.FAILURE_FREE.value
    estimate: str = Estimate.POSTERIOR.value
    due_percent: float = 10
    """A job is due within this share of its interval, and ..."""
    due_days: int = 30
    """... at most this many days ahead."""
    stale_days: int = 30
    """A machine with no reading for this long has no recent running hours."""
    recent_use_days: int = 90
    """Forecasts take the machine's mean use over this many days up to its last reading."""
    weibull_min_failures: int = 5
    """A Weibull fit is put to use from this many failures on."""
    postpone_percent: float = 25
    """A job may be put off by this share of its interval in all, and ..."""
    postpone_days: int = 90
    """... its calendar date by at most this many days."""
    cold_start_h: float = 5.0
    warm_start_h: float = 1.0
    reversal_h: float = 1.0
    """Each of these wears a machine as much as so many running hours."""
    spares_percent: float = 95.0
    """The stock needed lasts with this confidence."""


_ADVICE = phrase("Money and advice")

POLICY = Table(
    "settings",
    (
        Field(
            "currency",
            Kind.NAME,
            label=phrase("Currency"),
            hint=phrase("A label, such as USD. Changing it converts nothing."),
            section=_ADVICE,
        ),
        Field(
            "criterion",
            Kind.CHOICE,
            required=True,
            choices=tuple(c.value for c in Criterion),
            label=phrase("Criterion"),
            hint=phrase(
                "Failure-free is cautious. Long-run gives the least cost. "
                "A change applies from the next analysis."
            ),
            choice_labels={
                Criterion.FAILURE_FREE.value: phrase("Failure-free"),
                Criterion.LONG_RUN.value: phrase("Long-run"),
            },
            section=_ADVICE,
        ),
        Field(
            "estimate",
            Kind.CHOICE,
            choices=tuple(e.value for e in Estimate),
            label=phrase("Estimate"),
            hint=phrase(
                "Allowing for the little data weighs every life distribution that fits the log, "
                "and says how sure the advice is. Best fit takes the likeliest one as certain."
            ),
            choice_labels={
                Estimate.POSTERIOR.value: phrase("Allowing for the little data"),
                Estimate.POINT.value: phrase("Best fit"),
            },
            section=_ADVICE,
        ),
        *in_section(
            phrase("Due work"),
            Field(
                "due_percent",
                Kind.NUMBER,
                required=True,
                positive=True,
                at_most=50,
                label=phrase("Due within, % of the interval"),
            ),
            Field(
                "due_days",
                Kind.WHOLE,
                required=True,
                at_least=1,
                at_most=365,
                label=phrase("Due at most, days ahead"),
            ),
            Field(
                "stale_days",
                Kind.WHOLE,
                required=True,
                at_least=1,
                at_most=365,
                label=phrase("No recent running hours after, days"),
                hint=phrase("A machine with no reading for this long is reported."),
            ),
            Field(
                "recent_use_days",
                Kind.WHOLE,
                required=True,
                at_least=7,
                at_most=730,
                label=phrase("Recent use, days"),
                hint=phrase("Forecasts take the mean use over this many days."),
            ),
        ),
        Field(
            "weibull_min_failures",
            Kind.WHOLE,
            required=True,
            at_least=3,
            at_most=100,
            label=phrase("Failures needed for a fit"),
            hint=phrase(
                "With fewer, forecasts and the best fit use the maker's life data, if there is "
                "any. Allowing for the little data needs one failure."
            ),
            section=_ADVICE,
        ),
        *in_section(
            phrase("Postponing"),
            Field(
                "postpone_percent",
                Kind.NUMBER,
                required=True,
                at_most=100,
                label=phrase("Longest delay, %"),
                hint=phrase("Of the interval, for all postponements together."),
            ),
            Field(
                "postpone_days",
                Kind.WHOLE,
                required=True,
                at_most=365,
                label=phrase("Longest calendar delay, days"),
            ),
        ),
        *in_section(
            phrase("Wear and spares"),
            Field(
                "cold_start_h", Kind.NUMBER, at_most=100, label=phrase("A cold start wears as, h")
            ),
            Field(
                "warm_start_h", Kind.NUMBER, at_most=100, label=phrase("A warm start wears as, h")
            ),
            Field("reversal_h", Kind.NUMBER, at_most=100, label=phrase("A reversal wears as, h")),
            Field(
                "spares_percent",
                Kind.NUMBER,
                at_least=50,
                at_most=99.9,
                label=phrase("Confidence for spares, %"),
            ),
        ),
    ),
    title=phrase("Settings"),
)


def load_policy(session: Session) -> Policy:
    stored = session.get(FleetSetting, _STORED_AS)
    return Policy(**json.loads(stored.value)) if stored else Policy()


def save_policy(session: Session, batch: Batch, actor: Actor) -> None:
    """`batch` has one row of `POLICY`. What it leaves out stays; so does an empty number."""
    require_office(session)
    batch.refuse(
        batch.rows["currency"].str.len() > _LONGEST_CURRENCY,
        "currency",
        CURRENCY_TOO_LONG(),
    )
    batch.remarks.raise_errors()
    whole = {spec.name: int for spec in POLICY.fields if spec.kind is Kind.WHOLE}
    (values,) = records(batch.rows.astype(whole))
    cleared = batch.given & {"currency"}
    stated = {name: v for name, v in values.items() if v is not None or name in cleared}
    store_policy(session, replace(load_policy(session), **stated), actor)


def store_policy(session: Session, policy: Policy, actor: Actor) -> None:
    change = Change("settings", None, AUDITED_AS, asdict(load_policy(session)), asdict(policy))
    record_changes(session, actor, [change])
    session.merge(FleetSetting(name=_STORED_AS, value=json.dumps(asdict(policy))))


def is_simulated(session: Session) -> bool:
    return session.get(FleetSetting, SIMULATED) is not None
