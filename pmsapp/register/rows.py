"""The columns of the register's frames. The import columns of the same names explain most."""

from datetime import date

from pmsapp.core.rows import Row
from pmsapp.register.calendar import WithCalendar


class _Registered(Row, index="id"):
    id: int
    retired: date | None


class ShipRow(_Registered):
    ship: str
    imo: str | None
    series: str | None
    hourly_revenue: float | None
    daily_cost: float | None
    labour_rate: float | None
    mean_passage_h: float | None


class ModelRow(_Registered):
    model: str


class EngineRow(ShipRow):
    """A machine, with the columns of its ship. It is retired as soon as either of them is."""

    engine: str
    ship_id: int
    model_id: int
    model: str
    kind: str | None
    metered: bool
    """It has an hour meter. If not, any hours in its log do not count."""
    stop_share: float
    """The share of the ship's revenue that is lost while this machine is stopped."""
    log_from_h: float | None
    step_h: float
    warranty_until: date | None


class PartRow(_Registered):
    part: str
    model_id: int
    model: str
    parent_id: int | None
    """The assembly that it belongs to."""
    code: str | None
    quantity: int
    part_cost: float | None
    repair_cost: float | None
    failure_extra_cost: float
    stop_hours: float | None
    on_failure: str
    critical: bool
    on_board: bool
    shore_hours: float | None
    shape: float | None
    """With `scale_h` and `mean_life_h`, the maker's life data."""
    scale_h: float | None
    mean_life_h: float | None
    wear_limit: float | None
    wear_unit: str | None


class JobRow(_Registered, WithCalendar):
    job: str
    model_id: int
    part_id: int
    interval_h: float | None
    """The maker's. A machine's current interval is in its schedule."""
    max_interval_h: float | None
    labour_h: float | None
    material_cost: float | None
    renews: bool
    level: int
    ladder: str | None
    fixed_date: bool
    class_item: bool
    measures: bool
    coverage: float | None
    detection: float | None
    instructions: str | None


class ComponentRow(_Registered):
    """One position on one machine. It is retired as soon as its part type is."""

    engine_id: int
    part_id: int
    position: int
    serial: str | None
    installed_at_h: float | None


class IncludeRow(Row):
    """Doing `job_id` also does `included_id`."""

    job_id: int
    included_id: int
