"""The due-point rule, stated one item at a time, against the product on random fleets."""

import random
from datetime import timedelta

import pytest

from pmsapp.fleet.due_points import DuePoint, due_points
from pmsapp.fleet.events import Cause, JobEvent, Renewal
from pmsapp.register.rows import JobRow
from tests.make_fleet import make_fleet
from tests.office import at

PARTS = {"Head": 2, "Valve": 4, "Pump": 1}
CALENDARS = [{"interval_days": n} for n in (1, 7, 180)] + [{"interval_months": n} for n in (3, 12)]


def sometimes(draw, chance, **cells):
    return cells if draw.random() < chance else {}


def random_job(draw, number):
    by_hours = {"interval_h": draw.choice([1000, 3000, 6000])}
    by_calendar = draw.choice(CALENDARS)
    return (
        {"job": f"J{number}", "part": draw.choice(list(PARTS))}
        | draw.choice([by_hours, by_hours, by_calendar, by_hours | by_calendar])
        | sometimes(draw, 0.5, renews="yes")
        | sometimes(draw, 0.15, class_item="yes")
        | sometimes(draw, 0.15, fixed_date="yes")
        | sometimes(draw, 0.3 if number else 0, includes=f"J{draw.randrange(number or 1)}")
    )


def random_entry(draw, engine, part):
    """There are few days and round hours, so that events often fall together."""
    moment = at(1000 * draw.randrange(10), engine=engine)
    return (
        moment
        | sometimes(draw, 0.2, hours="")
        | sometimes(draw, 0.1, hours=1000 * draw.randrange(10))
        | sometimes(draw, 0.2, date=moment["date"] + timedelta(days=1))
        | sometimes(draw, 0.3, fitted_age_h=draw.choice([500, 4200]))
        | sometimes(draw, 0.7, position=draw.randint(1, PARTS[part]))
    )


def random_tables(seed):
    draw = random.Random(seed)

    jobs, engines = (
        [random_job(draw, number) for number in range(8)],
        [f"E{number}" for number in range(6)],
    )
    tables = {name: [] for name in ("components", "hours", "failures", "work", "postponements")}
    for engine in engines:
        first_h = draw.choice([0, 2000, 5000, None])
        if first_h is not None:
            tables["hours"] += [at(first_h, engine=engine), at(10000, engine=engine)]
        for part in PARTS:
            if draw.random() < 0.5:
                installed = {"installed_at_h": 1000 * draw.randrange(12)}
                tables["components"].append({"engine": engine, "part": part} | installed)
        for part in draw.choices(list(PARTS), k=draw.randrange(5)):
            repaired = sometimes(draw, 0.2, action="repaired")
            tables["failures"].append(random_entry(draw, engine, part) | {"part": part} | repaired)
        for done in draw.choices(jobs, k=draw.randrange(12)):
            work = random_entry(draw, engine, done["part"]) | {"job": done["job"]}
            found = sometimes(draw, 0.15 if "position" in work else 0, found_failed="yes")
            tables["work"].append(work | found)
        for delayed in draw.choices(jobs, k=3):
            day = at(1000 * draw.randrange(11))["date"]
            limits = [{"until_h": 11000}, {"until_date": day + timedelta(days=200)}]
            tables["postponements"].append(
                {"engine": engine, "job": delayed["job"], "date": day, "reason": "No spare"}
                | draw.choice([*limits, limits[0] | limits[1]])
                | sometimes(draw, 0.5, capped="yes")
            )
    return tables | {
        "engines": [{"engine": engine} for engine in engines],
        "parts": [
            {"part": part, "quantity": quantity, "parent": "Head" if part == "Valve" else ""}
            for part, quantity in PARTS.items()
        ],
        "jobs": jobs,
        "today": at(10100)["date"],
    }


def days_in(job):
    return job.interval_days or 30.4 * (job.interval_months or 0)


def is_no_shorter(job, than):
    units = [(job.interval_h, than.interval_h), (days_in(job), days_in(than))]
    shared = [one >= other for one, other in units if one and other]
    return bool(shared) and all(shared)


def start_of(job, jobs, done, renewals):
    """The line of the rule that applies, and its event. The events are the component's."""

    def caused_by(*causes):
        return [renewal for renewal in renewals if renewal.cause in causes]

    follows_part = not (job.class_item or job.fixed_date)
    overhauls, installed = caused_by(Cause.JOB), caused_by(Cause.INSTALLED)
    events = []
    if follows_part:
        events += [("replaced", each) for each in caused_by(Cause.REPLACED, Cause.ASSEMBLY)]
    if follows_part and job.renews:
        last_of_each = {each.job_id: each for each in overhauls}.values()
        events += [("renewed", e) for e in last_of_each if is_no_shorter(jobs[e.job_id], job)]
    events += [("done", each) for each in done if each.job_id == job.id]
    latest = sorted(events, key=lambda pair: (pair[1].day, pair[1].order_h))[-1:]
    if follows_part and installed and not (latest and latest[0][1].order_h >= installed[0].order_h):
        return "installed", installed[0]
    if latest:
        return latest[0]
    if renewals[0].total_h == 0:
        return "new", renewals[0]
    if installed:
        return "never done since installed", installed[0]
    if follows_part and not job.renews and overhauls:
        return "first overhaul", overhauls[0]
    return "unknown", None


def due_hours(job, line, start, renewals):
    if start is None or start.total_h is None or job.interval_h is None:
        return None
    if line != "done":
        used_h = start.age_h if job.renews else start.age_h % job.interval_h
    elif job.renews:
        used_h = next(each.age_h for each in renewals if each.order_h == start.order_h)
    else:
        used_h = 0
    return pytest.approx(start.total_h - used_h + job.interval_h)


def test_every_due_point_follows_the_rule():
    lines_used = set()
    for seed in range(25):
        fleet = make_fleet(**random_tables(seed))
        jobs = {job.id: job for job in JobRow.rows(fleet.register.jobs)}
        events = JobEvent.rows(fleet.events.jobs), Renewal.rows(fleet.events.renewals)
        for point in DuePoint.rows(due_points(fleet)):
            done, renewals = (
                [event for event in kind if event.component_id == point.component_id]
                for kind in events
            )
            job = jobs[point.job_id]
            line, start = start_of(job, jobs, done, renewals)
            lines_used.add(line)
            expected = (start.day, start.total_h) if start else (None, None)
            assert (point.since_day, point.since_h) == expected, (seed, line, point)
            assert point.due_h == due_hours(job, line, start, renewals), (seed, line, point)
            if job.interval_days and not job.fixed_date:
                day = point.since_day and point.since_day + job.interval_days
                assert point.calendar_day == day, (seed, line, point)
    assert len(lines_used) == 8
