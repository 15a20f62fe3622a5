"""The columns of the advice: as the optimiser gives it, and as the office reviews it."""

from datetime import date

from pmsapp.i18n.message import Message
from pmsapp.register.calendar import WithCalendar


class PlannedJob(WithCalendar):
    """One job on one machine, with what the advice takes from the fleet's plan."""

    engine_id: int
    job_id: int
    part_id: int
    ship: str
    engine: str
    model: str
    part: str
    job: str
    quantity: int
    """The number of positions."""
    maker_h: float | None
    current_h: float | None
    calendar_h: float | None
    """The calendar interval in running hours, at recent use."""
    use_h_per_day: float | None
    reference: str | None
    """The agreement that allows the current interval."""
    max_interval_h: float | None
    step_h: float
    on_failure: str
    critical: bool
    class_item: bool
    in_warranty: bool


class AdvisedJob(PlannedJob):
    """With what an analysis stores. Costs are for one part. An optimum is best if done alone."""

    basis: str | None
    """A digest of the register's values behind this advice."""
    shape: float | None
    scale_h: float | None
    posterior: str | None
    planned_cost: float | None
    failure_cost: float | None
    sooner_h: float | None
    """The age by which the calendar or a kept job renews the part in any case."""
    limit_h: float | None
    """The longest interval that may be recommended."""
    optimum_h: float | None
    """By the criterion of the analysis. Missing if the job was not optimised."""
    cost_per_1000h: float | None
    """The criterion at `optimum_h`."""
    failure_free_optimum_h: float | None
    failure_free_at_limit: bool
    long_run_optimum_h: float | None
    long_run_at_limit: bool
    regression_h: float | None
    """The quick rule from the mean life, for comparison."""
    recommended_h: float | None
    """The job's interval in its group. Missing if it is in none."""
    within_maker_h: float | None
    """The same, in the best group that lengthens nothing beyond the maker's intervals."""
    kept: bool
    """The case for a change is too weak, and the interval is as the analysis found it."""
    same_cost_low_h: float | None
    same_cost_high_h: float | None
    """Between these, long-run cost is nearly that of the interval recommended or kept."""
    note: Message


class Advice(AdvisedJob):
    """Fresh from the optimiser."""

    ladder_cost_per_1000h: float | None
    """The criterion at `recommended_h`."""
    alone_h: float | None
    """The multiple of the step that is best if the job is done alone."""
    renews: bool
    shortest_job: str | None
    """Of the jobs that renew this part by running hours. Only that one is optimised."""
    missing: tuple[str, ...]
    """The columns that the costs lack."""
    imo: str | None
    code: str | None
    warranty_until: date | None


class ReviewedJob(AdvisedJob):
    """The stored advice, priced against the current intervals.

    Yearly figures are for all positions, at recent use. `note` is `advice_note` together with the
    warnings about the job's group, for a row that is shown alone.
    """

    ship_id: int
    ladder: str | None
    """The name of its interval group."""
    level: int
    run_id: int | None
    """Missing if the job has not been analysed."""
    law: str | None
    failures: int | None
    share_at_sea: float | None
    advice_note: Message
    outdated: bool
    """The machine's advice no longer suits the register."""
    at_limit: bool
    """`optimum_h` is a limit of the search."""
    changes: bool
    """The recommended interval is not the current one."""
    long_run_current: float | None
    long_run_recommended: float | None
    """The long-run cost of one part for 1,000 h."""
    at_sea_current: float | None
    at_sea_recommended: float | None
    at_sea_within_maker: float | None
    """Failures at sea a year."""
    yearly_saving: float | None
    within_maker_saving: float | None
    saving_low: float | None
    saving_high: float | None
    chance_to_beat: float | None
    """The 95% range of `yearly_saving`, and the chance that it is above 0. These three need a
    posterior and a change."""
    ladder_saving_low: float | None
    ladder_saving_high: float | None
    ladder_chance: float | None
    """The same three for the job's whole group."""
    raises_cost: bool
    """The recommended group costs more in the long run than the current intervals."""
    within_maker_raises: bool
    ladder_excess: float | None
    """The share by which the group's criterion exceeds that of its jobs done alone."""
