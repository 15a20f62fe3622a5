"""The product's advice for simulated part types: imported as a register, analysed as a run does."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from advice_truths import Parts

from pmsapp.advice.optimiser import advise, with_plan
from pmsapp.core.db import Database
from pmsapp.core.frames import floats
from pmsapp.fits.estimates import estimate_laws
from pmsapp.fleet.snapshot import Fleet, Known, load_fleet
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion, Estimate

JOBS_AN_ENGINE = 6


def fleet_with(
    parts: Parts,
    *,
    ladder: bool = False,
    models_alike: int = 1,
    stated: tuple[Floats, Floats] | None = None,
) -> Fleet:
    """Each machine has a model of its own. Part types and jobs come in the order of `parts`.

    With `models_alike`, the names repeat so many times. `stated` are shapes and scales.
    """
    number = np.arange(len(parts.shape))
    model = [f"{n:05}" for n in number // JOBS_AN_ENGINE]
    named = {"model": model, "part": [f"{n:05}" for n in number % (len(number) // models_alike)]}
    models = sorted(set(model))
    tables: dict[str, dict[str, Any]] = {
        "ships": {"ship": ["Ship"], "hourly_revenue": 1, "labour_rate": 0},
        "engines": {"ship": "Ship", "engine": models, "model": models}
        | {"step_h": 250 if ladder else 50},
        "parts": named
        | {"part_cost": 1, "stop_hours": (parts.failure_cost - 1).round(2)}
        | ({"shape": stated[0].round(2), "scale_h": stated[1].round()} if stated else {}),
        "jobs": named
        | {"job": named["part"], "interval_h": parts.maker_h, "labour_h": 0, "renews": "yes"}
        | {"ladder": "" if ladder else named["part"]},
    }
    with tempfile.TemporaryDirectory() as name:
        folder, location = Path(name) / "tables", Path(name) / "fleet.sqlite3"
        folder.mkdir()
        for table, columns in tables.items():
            pd.DataFrame(columns).to_csv(folder / f"{table}.csv", index=False)
        for command in (["init"], ["import", str(folder), "--decimal", "point"]):
            pms = [sys.executable, "-m", "pmsapp", "--db", str(location)]
            subprocess.run([*pms, *command], check=True, capture_output=True)
        with Database(location) as database, database.read() as session:
            return load_fleet(session, date(2026, 1, 1))


def part_ids(fleet: Fleet) -> "pd.Index[int]":
    return fleet.register.parts.sort_values(["model", "part"]).index


def with_log(fleet: Fleet, log: pd.DataFrame) -> Fleet:
    """The lives are given as they are: cutting a logbook into lives is not what is measured."""
    spells = log[["exit_h", "failed"]].assign(
        part_id=part_ids(fleet)[log["part"]], entry_h=0.0, last_ok_h=np.nan, age_known=True
    )
    return replace(fleet, known=Known(lives=replace(fleet.lives, spells=spells)))


def advice_for(
    fleet: Fleet,
    log: pd.DataFrame,
    criterion: Criterion,
    estimate: Estimate,
    only: int | None = None,
) -> pd.DataFrame:
    """A row for each part type, or for the first few `only`."""
    logged, wanted = with_log(fleet, log), part_ids(fleet)[:only]
    own = with_plan(logged, fleet.plan["part_id"].isin(wanted))
    advice = advise(own, criterion, estimate_laws(logged, estimate))
    return advice.set_index("part_id").loc[wanted].reset_index()


def advised_h(advice: pd.DataFrame) -> Floats:
    """Return the current intervals once the advice is approved."""
    return floats(advice["recommended_h"].fillna(advice["current_h"]))


def approved(fleet: Fleet, advice: pd.DataFrame) -> Fleet:
    in_force_h = pd.Series(advised_h(advice), advice["job_id"])
    return replace(
        fleet, schedules=fleet.schedules.assign(current_h=fleet.schedules["job_id"].map(in_force_h))
    )
