"""Writes ships and their histories as rows of the import tables."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from random import Random

import pandas as pd

from .equipment import Model
from .maintenance import POSTPONED_DAYS, Failure, History
from .running import Voyages
from .ships import Duty, Engine, Ship
from .stores import Count
from .wear import Measurement

_HEADERS = {
    "ships": "ship imo series hourly_revenue daily_cost labour_rate mean_passage_h",
    "engines": "ship engine model kind stop_share log_from_h step_h warranty_until",
    "parts": "model part quantity part_cost repair_cost stop_hours failure_extra_cost on_failure"
    " critical code parent on_board shore_hours shape scale_h mean_life_h wear_limit wear_unit",
    "components": "ship engine part position serial installed_at_h",
    "jobs": "model part job interval_h interval_months max_interval_h labour_h material_cost"
    " renews level ladder includes fixed_date class_item measures coverage detection instructions",
    "hours": "ship engine date hours replaced_meter_h cold_starts warm_starts reversals id",
    "failures": "ship engine part date position hours action at_sea stop_hours mode cause"
    " description serial fitted_age_h id",
    "work": "ship engine job date position hours found_failed labour_h note serial fitted_age_h id",
    "measurements": "ship engine part position date value hours id",
    "stock": "ship model part date on_hand",
    "schedules": "ship engine job interval_h reference",
    "postponements": "ship engine job position date reason until_h until_date id",
}
_BLANK_ROWS = {table: dict.fromkeys(header.split(), "") for table, header in _HEADERS.items()}

NO_HOURS_SHARE = 0.015

Cell = str | float | bool | None


def _text(value: Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2f}".rstrip("0").rstrip(".")
    return str(value)


class Tables:
    def __init__(self, today: date) -> None:
        self._today = today
        self._dates: dict[int, str] = {}
        self._rows: dict[str, list[tuple[str, ...]]] = {table: [] for table in _HEADERS}

    def add(self, table: str, **cells: Cell) -> None:
        row = _BLANK_ROWS[table].copy()
        for column, value in cells.items():
            row[column] = value if type(value) is str else _text(value)
        self._rows[table].append(tuple(row.values()))

    def date(self, ship: Ship, day: int) -> str:
        offset = day - ship.age_days
        if offset not in self._dates:
            self._dates[offset] = (self._today + timedelta(days=offset)).isoformat()
        return self._dates[offset]

    def frames(self) -> dict[str, pd.DataFrame]:
        return {
            table: pd.DataFrame(rows, columns=list(_BLANK_ROWS[table]), dtype=str)
            for table, rows in self._rows.items()
        }

    def add_ship(self, ship: Ship) -> None:
        self.add(
            "ships",
            ship=ship.name,
            series=ship.series.name,
            hourly_revenue=ship.hourly_revenue,
            daily_cost=ship.daily_cost,
            labour_rate=ship.labour_rate,
            mean_passage_h=ship.series.mean_passage_h,
        )

    def add_stock(self, ship: Ship, counts: list[Count]) -> None:
        for day, model, part, on_hand in counts:
            day_counted = self.date(ship, day)
            self.add(
                "stock", ship=ship.name, model=model, part=part, date=day_counted, on_hand=on_hand
            )

    def add_model(self, model: Model) -> None:
        for part in model.all_parts:
            self.add(
                "parts",
                model=model.name,
                part=part.name,
                quantity=part.quantity,
                part_cost=part.part_cost,
                repair_cost=part.repair_cost,
                stop_hours=part.stop_hours,
                failure_extra_cost=part.failure_extra_cost,
                on_failure="repair" if part.repaired else "replace",
                critical=part.critical,
                parent=part.parent,
                on_board=part.shore_hours is None,
                shore_hours=part.shore_hours,
                shape=part.stated_law.shape if part.stated_law else None,
                scale_h=part.stated_law.scale_h if part.stated_law else None,
                mean_life_h=part.stated_mean_life_h,
                wear_limit=part.wear.limit if part.wear else None,
                wear_unit=part.wear.unit if part.wear else None,
            )
            for job in part.jobs:
                self.add(
                    "jobs",
                    model=model.name,
                    part=part.name,
                    job=job.name,
                    interval_h=job.interval_h,
                    interval_months=job.interval_months,
                    max_interval_h=job.max_interval_h,
                    labour_h=job.labour_h,
                    material_cost=job.material_cost,
                    renews=job.renews,
                    level=job.level,
                    ladder=job.ladder,
                    includes="|".join(job.includes),
                    fixed_date=job.fixed_date,
                    class_item=job.class_item,
                    measures=job.measures,
                    coverage=job.coverage,
                    detection=job.detection,
                    instructions=job.instructions,
                )


@dataclass
class EngineLog:
    """One engine's rows."""

    tables: Tables
    ship: Ship
    engine: Engine
    voyages: Voyages
    total_h: list[int]
    history: History
    rng: Random

    def __post_init__(self) -> None:
        first_day = self.ship.age_days - self.ship.log_days
        last_day = self.ship.age_days - self.ship.last_reading_days_ago
        later_days = range(last_day, first_day, -self.engine.reading_days)
        self.reading_days = [first_day, *reversed(later_days)]
        self.new_meter_day, self.old_meter_h = self._meter_change()

    def write(self) -> None:
        self._register()
        self._readings()
        self.write_history(self.history, self.rng)

    def write_history(self, history: History, rng: Random) -> None:
        if history.first_day and not self.ship.second_hand:
            for part, position in history.original_parts:
                self._add("components", part=part.name, position=position, installed_at_h=0)
        self._work(history, rng)
        self.write_failures(history.failures, rng)
        self._postponements(history)

    def write_measurements(self, measurements: list[Measurement]) -> None:
        for day, part, position, wear in sorted(measurements):
            self._add(
                "measurements",
                part=part,
                position=position,
                date=self._date(day),
                value=wear,
                hours=self._meter_h(day),
            )

    def _add(self, table: str, **cells: Cell) -> None:
        self.tables.add(table, ship=self.ship.name, engine=self.engine.name, **cells)

    def _date(self, day: int) -> str:
        return self.tables.date(self.ship, day)

    def _meter_change(self) -> tuple[int | None, int]:
        """The first reading of the new meter, and the old one's last value.

        A week without entries is chosen: in it, nobody could tell which meter an entry quotes.
        """
        if self.engine.meter_replaced:
            busy = {w.day for w in self.history.work} | {f.day for f in self.history.failures}
            for before, day in pairwise(self.reading_days[len(self.reading_days) * 2 // 3 :]):
                ran = self.total_h[before] < self.total_h[day - 3] < self.total_h[day]
                if ran and busy.isdisjoint(range(before, day + 1)):
                    return day, self.total_h[day - 3]
        return None, 0

    def _meter_h(self, day: int) -> int:
        on_new_meter = self.new_meter_day is not None and day >= self.new_meter_day
        return self.total_h[day] - (self.old_meter_h if on_new_meter else 0)

    def _register(self) -> None:
        ship, engine = self.ship, self.engine
        warranty_days = ship.warranty_days_left
        self._add(
            "engines",
            model=engine.model.name,
            kind=engine.model.kind,
            stop_share=engine.stop_share,
            log_from_h=self.total_h[self.history.first_day],
            step_h=engine.model.step_h,
            warranty_until=self._date(ship.age_days + warranty_days) if warranty_days else None,
        )
        for job, interval_h in engine.lengthened_h:
            reference = "Simulated maker's letter SIM-001; no real agreement"
            self._add("schedules", job=job, interval_h=interval_h, reference=reference)

    def _readings(self) -> None:
        counts: list[list[int]] = []
        if self.engine.duty is Duty.PROPULSION:
            totals = self.voyages.manoeuvres[self.reading_days]
            counts = [[], *(totals[1:] - totals[:-1]).tolist()]
        for index, day in enumerate(self.reading_days):
            cells: dict[str, Cell] = {"date": self._date(day), "hours": self._meter_h(day)}
            if day == self.new_meter_day:
                cells["replaced_meter_h"] = self.old_meter_h
            if counts and index:
                cells["cold_starts"], cells["warm_starts"], cells["reversals"] = counts[index]
            self._add("hours", **cells)

    def _work(self, history: History, rng: Random) -> None:
        quantity = {job.name: p.quantity for p in self.engine.model.all_parts for job in p.jobs}
        for day, job, position, found in sorted(history.work, key=lambda work: work.day):
            labour_h: float | None = None
            note = "Last done, from the planning sheet."
            if day > history.first_day:
                usual_h = job.labour_h * (1 if position else quantity[job.name])
                labour_h = max(1, round(2 * usual_h * rng.uniform(0.8, 1.3))) / 2
                note = f"{found.description} Replaced." if found else ""
            self._add(
                "work",
                job=job.name,
                date=self._date(day),
                position=position,
                hours=self._meter_h(day),
                found_failed=found is not None,
                labour_h=labour_h,
                note=note,
            )

    def write_failures(self, failures: list[Failure], rng: Random) -> None:
        for failure in sorted(failures, key=lambda failure: failure.day):
            day, part = failure.day, failure.part
            fault = rng.choice(part.faults)
            # Missing hours are interpolated, which takes a later reading.
            no_hours = rng.random() < NO_HOURS_SHARE and day < self.reading_days[-1]
            stop_hours = max(0.1, round(part.stop_hours * rng.gammavariate(10, 0.1), 1))
            self._add(
                "failures",
                part=part.name,
                date=self._date(day),
                position=failure.position,
                hours=None if no_hours else self._meter_h(day),
                action="repaired" if part.repaired or failure.patched else "replaced",
                at_sea=failure.at_sea,
                stop_hours=stop_hours if failure.at_sea else None,
                mode=fault.mode,
                cause=fault.cause,
                description=fault.description,
                serial=f"SIM-{rng.randrange(10**6):06}" if failure.fitted_age_h else None,
                fitted_age_h=failure.fitted_age_h or None,
            )

    def _postponements(self, history: History) -> None:
        for turn, (day, job, position, reason) in enumerate(history.postponements):
            until: dict[str, Cell]
            if turn % 2:
                until = {"until_date": self._date(day + POSTPONED_DAYS)}
            else:
                until = {"until_h": round(self.total_h[day] + 24 * POSTPONED_DAYS, -2)}
            self._add(
                "postponements",
                job=job.name,
                position=position,
                date=self._date(day),
                reason=reason,
                **until,
            )
