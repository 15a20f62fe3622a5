"""The simulated fleet, judged by its tables alone, as the import would see them."""

import re
from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize, minimize_scalar

from seeds import generate

TODAY = date(2026, 3, 15)
ENGINE = ["ship", "engine"]
DATE_COLUMNS = {"date", "until_date", "warranty_until"}
LALETIN_MODEL = "Two-stroke 7 cyl, 740 mm bore"


@pytest.fixture(scope="module")
def fleet():
    return generate(TODAY)


@pytest.fixture(scope="module")
def tables(fleet):
    return fleet.tables


@pytest.fixture(scope="module")
def replay(tables):
    return Replay(tables)


def days_ago(dates):
    return (pd.Timestamp(TODAY) - pd.to_datetime(dates)).dt.days


def with_totals(tables, name):
    """A log table with `day` (0 is today) and the engine's total hours in `total_h`."""
    rows = tables[name].assign(
        day=-days_ago(tables[name].date), total_h=pd.to_numeric(tables[name].hours).astype(float)
    )
    for new in tables["hours"].query("replaced_meter_h != ''").itertuples():
        later = (rows.ship == new.ship) & (rows.engine == new.engine) & (rows.date >= new.date)
        rows.loc[later, "total_h"] += float(new.replaced_meter_h)
    return rows


def grouped(rows, *columns):
    groups = defaultdict(list)
    for row in rows.itertuples():
        groups[tuple(getattr(row, column) for column in columns)].append(row)
    return groups


class Replay:
    """Reads the log by the product's rules, sharing no code with the generator."""

    def __init__(self, tables):
        self.spells = defaultdict(list)  # entry age, age last seen sound, exit age, failed
        self.statuses = []
        parts, jobs = grouped(tables["parts"], "model"), grouped(tables["jobs"], "model")
        readings, work, failures = (
            grouped(with_totals(tables, name), *ENGINE) for name in ("hours", "work", "failures")
        )
        components, schedules, postponements = (
            grouped(tables[name], *ENGINE) for name in ("components", "schedules", "postponements")
        )
        for engine in tables["engines"].itertuples():
            key = engine.ship, engine.engine
            self.engine, self.start_h = engine, float(engine.log_from_h)
            self.parts = {part.part: part for part in parts[engine.model,]}
            self.jobs = {job.job: job for job in jobs[engine.model,]}
            self.open(readings[key][0].day, components[key])
            end_h = self.read(readings[key], failures[key], work[key])
            for component in list(self.new_at_h):
                self.end_spell(component, end_h)
            self.judge(end_h, schedules[key], postponements[key])
        self.due = pd.DataFrame(self.statuses, columns=[*ENGINE, "job", "position", "status"])

    def positions(self, part):
        return range(1, int(self.parts[part].quantity) + 1)

    def matching(self, position, source, target):
        block = len(self.positions(target)) // len(self.positions(source))
        return self.positions(target)[(position - 1) * block : position * block]

    def open(self, first_day, components):
        known = [(c.part, int(c.position)) for c in components]
        if self.start_h == 0:
            known = [(part, p) for part in self.parts for p in self.positions(part)]
        self.new_at_h = dict.fromkeys(known, 0.0)
        self.since_h, self.seen_h = defaultdict(float), defaultdict(float)
        self.done = {
            (job.job, p): (0.0, first_day)
            for job in self.jobs.values()
            for p in self.positions(job.part)
            if (job.part, p) in self.new_at_h
        }
        self.completions = defaultdict(list)

    def read(self, readings, failures, work):
        days, totals_h = [r.day for r in readings], [r.total_h for r in readings]
        end_h = totals_h[-1]
        for row in sorted(failures + work, key=lambda row: row.day):
            self.day = row.day
            self.now_h = row.total_h if row.hours else np.interp(row.day, days, totals_h)
            end_h = max(end_h, self.now_h)
            if not hasattr(row, "job"):
                self.fail(row)
                continue
            job = self.jobs[row.job]
            if row.found_failed == "yes":
                self.end_spell((job.part, int(row.position)), self.now_h, "found")
                self.renew(job.part, int(row.position), restart=True)
            for position in [int(row.position)] if row.position else self.positions(job.part):
                self.do(job, position)
        return end_h

    def end_spell(self, component, now_h, failed=None):
        entry_h = max(self.since_h[component], self.start_h)
        self.since_h[component] = now_h
        if component in self.new_at_h and now_h > entry_h:
            sound_h = max(self.seen_h[component], entry_h) if failed == "found" else now_h
            ages = [h - self.new_at_h[component] for h in (entry_h, sound_h, now_h)]
            self.spells[self.engine.model, component[0]].append((*ages, bool(failed)))

    def fail(self, row):
        position = int(row.position or 0) or min(
            self.positions(row.part), key=lambda p: self.new_at_h.get((row.part, p), 0)
        )
        self.end_spell((row.part, position), self.now_h, "failed")
        if row.action == "replaced":
            self.renew(row.part, position, bool(row.position), float(row.fitted_age_h or 0))

    def renew(self, part, position, restart, age_h=0):
        self.end_spell((part, position), self.now_h)
        self.new_at_h[part, position] = self.now_h - age_h
        for job in self.jobs.values() if restart else ():
            if job.part == part and job.class_item == job.fixed_date == "no":
                self.done[job.job, position] = self.now_h - age_h, self.day
        for child in self.parts.values():
            if child.parent == part:
                for p in self.matching(position, part, child.part):
                    self.renew(child.part, p, restart=True)

    def do(self, job, position):
        self.done[job.job, position] = self.now_h, self.day
        self.completions[job.job, position].append(self.day)
        self.seen_h[job.part, position] = self.now_h
        if job.renews == "yes":
            self.renew(job.part, position, restart=False)
        for name in filter(None, job.includes.split("|")):
            for p in self.matching(position, job.part, self.jobs[name].part):
                self.do(self.jobs[name], p)

    def judge(self, end_h, schedules, postponements):
        in_force_h = {row.job: row.interval_h for row in schedules}
        postponed_on = {
            (row.job, int(row.position)): (date.fromisoformat(row.date) - TODAY).days
            for row in postponements
            if row.until_date > TODAY.isoformat() or float(row.until_h or 0) > end_h
        }
        for job in self.jobs.values():
            for position in self.positions(job.part):
                key, status = (job.job, position), "unknown"
                if key in self.done:
                    hours, day = self.done[key]
                    if job.fixed_date == "yes" and (days := self.completions[key]):
                        day = days[0] + 365.25 * (len(days) - 1)
                    late = end_h - hours > float(in_force_h.get(job.job, job.interval_h) or "inf")
                    late |= -day > 30.44 * float(job.interval_months or "inf")
                    status = "overdue" if late else "ok"
                    if postponed_on.get(key, -np.inf) > day:
                        status = "postponed"
                self.statuses.append((self.engine.ship, self.engine.engine, *key, status))


def log_likelihood(spells, shape, scale_h):
    entry, sound, end, failed = np.array(spells).T
    at_entry, when_sound, at_end = ((age / scale_h) ** shape for age in (entry, sound, end))
    exact, found = (failed == 1) & (sound == end), sound < end
    return (
        (at_entry - when_sound).sum()
        + np.log(shape * at_end[exact] / end[exact]).sum()
        + np.log(-np.expm1(when_sound[found] - at_end[found])).sum()
    )


def failure_count(spells):
    return sum(failed for *_, failed in spells)


def assert_hours_rules(tables):
    log = pd.concat(
        with_totals(tables, name) for name in ("hours", "work", "failures", "measurements")
    )
    assert (log.day <= 0).all()
    log = log.dropna(subset="total_h").sort_values([*ENGINE, "day", "total_h"])
    steps = log.groupby(ENGINE)[["day", "total_h"]].diff().dropna()
    assert (steps.total_h >= 0).all()
    assert (steps.total_h <= 24 * steps.day).all()
    assert not tables["hours"].duplicated([*ENGINE, "date"]).any()
    assert not tables["work"].duplicated([*ENGINE, "job", "position", "date"]).any()


def test_the_same_seed_gives_the_same_fleet_and_another_seed_another():
    first, again, other = (generate(TODAY, ships=2, seed=seed).tables for seed in (5, 5, 6))
    assert all(first[name].equals(again[name]) for name in first)
    assert not first["failures"].equals(other["failures"])


def test_another_today_only_shifts_the_dates(tables):
    shift = timedelta(days=716)  # to 29 February
    for name, later in generate(TODAY + shift).tables.items():
        for column in later:
            expected = tables[name][column].tolist()
            if column in DATE_COLUMNS:
                expected = [d and (date.fromisoformat(d) + shift).isoformat() for d in expected]
            assert later[column].tolist() == expected


def test_written_files_hold_the_tables_cell_for_cell(fleet, tmp_path):
    fleet.write(tmp_path / "new")
    for name, table in fleet.tables.items():
        read = pd.read_csv(tmp_path / "new" / f"{name}.csv", dtype=str, keep_default_na=False)
        pd.testing.assert_frame_equal(read, table)


def test_numbers_are_plain_with_two_decimals_at_most(tables):
    numeric = re.compile(r"(_h|hours|_cost|_rate|_revenue|_share|position|quantity|shape)$")
    for table in tables.values():
        for column in filter(numeric.search, table):
            assert table[column].str.fullmatch(r"(\d+(\.\d\d?)?)?").all(), column


def test_the_default_fleet_is_twelve_simulated_ships_with_eight_years_of_log(tables):
    assert len(tables["ships"]) == 12
    assert tables["ships"].series.nunique() == 3
    assert tables["ships"].series.str.endswith("(simulated)").all()
    assert (tables["ships"].imo == "").all()
    assert set(tables["engines"].kind) == {"Main engine", "Generator", "Pump", "Separator"}
    assert days_ago(tables["hours"].date).max() == 8 * 365.25
    assert sum(map(len, tables.values())) < 70_000


def test_hours_never_fall_nor_rise_faster_than_the_clock(tables):
    assert_hours_rules(tables)


def test_main_engines_run_about_six_thousand_hours_a_year(tables):
    readings = with_totals(tables, "hours").query("engine == 'Main engine'").groupby("ship")
    run = readings[["day", "total_h"]].last() - readings[["day", "total_h"]].first()
    assert (365.25 * run.total_h / run.day).between(5500, 6500).all()


def test_one_meter_was_replaced(tables):
    (new,) = tables["hours"].query("replaced_meter_h != ''").itertuples()
    assert 0 < float(new.hours) < 100 < float(new.replaced_meter_h)


def test_one_ship_has_sent_nothing_for_six_weeks(tables):
    log = pd.concat(tables[name] for name in ("hours", "work", "failures", "postponements"))
    *others, longest = sorted(days_ago(log.groupby("ship").date.max()))
    assert longest == 43
    assert max(others) < 7


def test_one_machine_has_been_idle_for_a_year(tables):
    last_year = tables["hours"][days_ago(tables["hours"].date) < 365]
    assert (last_year.groupby(ENGINE).hours.nunique() == 1).sum() == 1


def test_one_ship_is_in_warranty(tables):
    assert tables["engines"].query("warranty_until > @TODAY.isoformat()").ship.nunique() == 1


def test_only_the_second_hand_ship_has_jobs_of_unknown_status(tables, replay):
    unknown = replay.due.query("status == 'unknown'")
    (ship,) = set(unknown.ship)
    assert len(unknown) < 10
    engines = tables["engines"].set_index(ENGINE)
    assert float(engines.log_from_h[ship, "Main engine"]) > 50_000


def test_a_little_work_is_overdue_and_a_few_jobs_are_postponed(replay):
    assert 0.01 <= (replay.due.status == "overdue").mean() <= 0.02
    assert 2 <= (replay.due.status == "postponed").sum() <= 10


def test_wear_is_measured_on_days_of_work_and_some_is_close_to_its_limit(tables):
    measured = tables["measurements"].merge(tables["engines"]).merge(tables["parts"])
    share = measured.value.astype(float) / measured.wear_limit.astype(float)
    assert measured.part.nunique() == 3
    assert share.between(0, 1.03).all()
    assert (share > 0.75).sum() >= 3
    assert len(measured.merge(tables["work"][[*ENGINE, "date"]].drop_duplicates())) == len(measured)


def test_all_ships_but_one_counted_their_spares_a_few_months_ago(tables):
    assert tables["stock"].ship.nunique() == 11
    assert days_ago(tables["stock"].date).between(60, 120).all()


def test_one_ship_is_worse_than_her_sisters_and_one_engine_is_getting_worse(tables):
    counts = tables["failures"].ship.value_counts()
    assert counts["Oskerry Sleet"] > 1.7 * counts[["Oskerry Rime", "Oskerry Floe"]].max()
    engine = "ship == 'Quarnholm Scree' and engine == 'Generator 3'"
    ago = days_ago(tables["failures"].query(engine).date) / (8 * 365.25)
    assert (0.5 - ago.mean()) * np.sqrt(12 * len(ago)) > 4  # Laplace's statistic


def test_a_lengthened_interval_has_a_simulated_reference(tables):
    (row,) = tables["schedules"].itertuples()
    makers_h = tables["jobs"].query("job == @row.job").interval_h.astype(float)
    assert float(row.interval_h) > makers_h.max()
    assert "Simulated" in row.reference


@pytest.mark.parametrize(
    ("table", "condition"),
    [
        ("failures", "position == ''"),
        ("failures", "hours == ''"),
        ("failures", "at_sea == 'no'"),
        ("failures", "action == 'repaired'"),
        ("failures", "serial != '' and fitted_age_h != ''"),
        ("work", "found_failed == 'yes' and position != ''"),
        ("work", "position == ''"),
        ("postponements", "until_h != ''"),
        ("postponements", "until_date != ''"),
        ("engines", "stop_share == '0'"),
        ("parts", "parent != ''"),
        ("parts", "critical == 'yes'"),
        ("parts", "on_board == 'no' and shore_hours != ''"),
        ("parts", "mean_life_h != ''"),
        ("parts", "wear_limit != '' and wear_unit != ''"),
        ("jobs", "measures == 'yes'"),
        ("jobs", "coverage != '' and detection != ''"),
        ("jobs", "interval_h == ''"),
        ("jobs", "interval_h != '' and interval_months != ''"),
        ("jobs", "renews == 'no'"),
        ("jobs", "includes != ''"),
        ("jobs", "fixed_date == 'yes' and class_item == 'yes'"),
    ],
)
def test_the_fleet_shows_each_kind_of_row(tables, table, condition):
    assert len(tables[table].query(condition)) >= 3


def test_laletins_valve_keeps_its_stated_law_and_his_optimum(tables):
    engines = tables["engines"].query("model == @LALETIN_MODEL")
    (ship,) = engines.merge(tables["ships"]).itertuples()
    valves = tables["parts"].query("model == @LALETIN_MODEL and part == 'Exhaust valve'")
    (valve,) = valves.merge(tables["jobs"]).itertuples()
    assert (valve.shape, valve.scale_h, valve.part_cost) == ("1.2", "1289", "229")
    assert len(engines.merge(tables["failures"]).query("part == 'Exhaust valve'")) == 0

    planned = 229 + float(valve.labour_h) * float(ship.labour_rate)
    stop_cost = float(valve.stop_hours) * float(ship.stop_share) * float(ship.hourly_revenue)
    failure = 229 + stop_cost + float(valve.failure_extra_cost)
    assert (planned, failure) == pytest.approx((1.154 * 229, 1.511 * 229), rel=1e-12)
    best = minimize_scalar(
        lambda t: (planned + failure * np.expm1((t / 1289) ** 1.2)) / t, bounds=(250, 2500)
    )
    assert best.x == pytest.approx(1002.2, abs=0.1)


def test_there_are_wear_out_random_and_early_failures_and_parts_with_too_few(fleet, replay):
    laws = fleet.laws.assign(
        failures=[
            failure_count(replay.spells[law.model, law.part]) for law in fleet.laws.itertuples()
        ]
    )
    for kind in ("shape > 2", "shape == 1", "shape < 1"):
        assert laws.query(kind).failures.max() >= 15
    assert laws.failures.between(1, 4).any()


def test_no_spell_is_long_enough_to_pass_for_a_gap_in_the_records(tables, replay):
    for job in tables["jobs"].query("renews == 'yes'").itertuples():
        longest_h = max(end for _, _, end, _ in replay.spells[job.model, job.part])
        assert longest_h < 1.8 * float(job.interval_h), job.job


def test_simulated_lives_follow_the_true_laws():
    fleet = generate(TODAY, ships=30, seed=2)
    spells = Replay(fleet.tables).spells
    ratios = []
    for law in fleet.laws.itertuples():
        lives = spells[law.model, law.part]
        if failure_count(lives) >= 20:
            fit = minimize(
                lambda x, lives=lives: -log_likelihood(lives, *np.exp(x)),
                np.log([law.shape, law.scale_h]),
                method="Nelder-Mead",
                options={"xatol": 0.01, "fatol": 0.01},
            )
            ratios.append(2 * (-fit.fun - log_likelihood(lives, law.shape, law.scale_h)))
    # Under the true law each likelihood ratio is chi-squared with two degrees of freedom.
    assert len(ratios) > 40
    assert max(ratios) < 18
    assert np.mean(ratios) < 3


@pytest.mark.parametrize(("ships", "years"), [(1, 0.25), (9, 1), (2, 20), (27, 0.5)])
def test_any_size_gives_a_valid_fleet(ships, years):
    tables = generate(TODAY, ships=ships, years=years, seed=3).tables
    assert tables["ships"].ship.nunique() == ships
    assert days_ago(tables["hours"].date).max() == round(years * 365.25)
    assert set(tables["engines"].model) == set(tables["parts"].model)
    assert_hours_rules(tables)


@pytest.mark.parametrize("size", [{"ships": 0}, {"years": 0}, {"years": float("nan")}])
def test_an_empty_fleet_or_log_is_refused(size):
    with pytest.raises(ValueError, match="at least"):
        generate(TODAY, **size)
