"""The fleet's own settings: its currency, its criterion and the thresholds of its rules."""

import json
from dataclasses import asdict, dataclass, replace

from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.core.batch import Batch
from pmsapp.core.fields import Field, Kind, Table
from pmsapp.core.frames import records
from pmsapp.register.copies import require_office
from pmsapp.register.models import FleetSetting
from pmsapp.reliability.intervals import Criterion, Estimate

_STORED_AS = "policy"
_LONGEST_CURRENCY = 8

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
    """An engine with no reading for this long is stale."""
    recent_use_days: int = 90
    """Forecasts take the engine's mean use over this many days up to its last reading."""
    weibull_min_failures: int = 5
    """A Weibull fit is put to use from this many failures on."""
    postpone_percent: float = 25
    """A job may be put off by this share of its interval in all, and ..."""
    postpone_days: int = 90
    """... its calendar date by at most this many days."""
    cold_start_h: float = 5.0
    warm_start_h: float = 1.0
    reversal_h: float = 1.0
    """Each of these wears an engine as much as so many running hours."""
    spares_percent: float = 95.0
    """The stock needed lasts with this confidence."""


POLICY = Table(
    "settings",
    (
        Field("currency", Kind.NAME),
        Field("criterion", Kind.CHOICE, required=True, choices=tuple(c.value for c in Criterion)),
        Field("estimate", Kind.CHOICE, choices=tuple(e.value for e in Estimate)),
        Field("due_percent", Kind.NUMBER, required=True, positive=True, at_most=50),
        Field("due_days", Kind.WHOLE, required=True, at_least=1, at_most=365),
        Field("stale_days", Kind.WHOLE, required=True, at_least=1, at_most=365),
        Field("recent_use_days", Kind.WHOLE, required=True, at_least=7, at_most=730),
        Field("weibull_min_failures", Kind.WHOLE, required=True, at_least=3, at_most=100),
        Field("postpone_percent", Kind.NUMBER, required=True, at_most=100),
        Field("postpone_days", Kind.WHOLE, required=True, at_most=365),
        Field("cold_start_h", Kind.NUMBER, at_most=100),
        Field("warm_start_h", Kind.NUMBER, at_most=100),
        Field("reversal_h", Kind.NUMBER, at_most=100),
        Field("spares_percent", Kind.NUMBER, at_least=50, at_most=99.9),
    ),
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
        "Enter a short code or sign, such as USD.",
    )
    batch.remarks.raise_errors()
    whole = {spec.name: int for spec in POLICY.fields if spec.kind is Kind.WHOLE}
    (values,) = records(batch.rows.astype(whole))
    cleared = batch.given & {"currency"}
    stated = {name: v for name, v in values.items() if v is not None or name in cleared}
    store_policy(session, replace(load_policy(session), **stated), actor)


def store_policy(session: Session, policy: Policy, actor: Actor) -> None:
    change = Change(
        "settings", None, "Fleet settings", asdict(load_policy(session)), asdict(policy)
    )
    record_changes(session, actor, [change])
    session.merge(FleetSetting(name=_STORED_AS, value=json.dumps(asdict(policy))))


def is_simulated(session: Session) -> bool:
    return session.get(FleetSetting, SIMULATED) is not None
