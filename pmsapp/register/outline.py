"""What an entry may name, as a tree: machines, their parts, and the parts' positions and jobs."""

from collections import defaultdict
from datetime import date

from pmsapp.core.frames import Record, records
from pmsapp.register.links import included_jobs
from pmsapp.register.queries import Register


def outline(register: Register, today: date) -> list[Record]:
    """Return what is in service, each with its `id`. A job's `measures` lists ids of parts."""
    serving = register.in_service(today)
    measured = parts_measured(serving)
    worn = {part_id for part_ids in measured.values() for part_id in part_ids}
    jobs: dict[int, list[Record]] = defaultdict(list)
    for job in records(serving.jobs[["part_id", "job"]].reset_index(names="id")):
        jobs[job.pop("part_id")].append(job | {"measures": measured.get(job["id"], [])})
    parts: dict[int, dict[int, Record]] = defaultdict(dict)
    stated = ["part", "wear_limit", "wear_unit"]
    places = serving.components.join(serving.parts[stated], on="part_id")
    for place in records(places.sort_values(["part", "position"])):
        id_ = place["part_id"]
        part = {name: place[name] for name in stated} | {"positions": [], "jobs": jobs[id_]}
        part |= {"id": id_, "wears": id_ in worn or place["wear_limit"] is not None}
        parts[place["engine_id"]].setdefault(id_, part)["positions"].append(place["position"])
    columns = ["ship", "engine", "model", "model_id", "metered"]
    engines = serving.engines[columns].reset_index(names="id")
    return [engine | {"parts": list(parts[engine["id"]].values())} for engine in records(engines)]


def parts_measured(register: Register) -> dict[int, list[int]]:
    """By job, the parts whose wear it measures, itself or through a job that it includes."""
    jobs = register.jobs
    measuring = {
        int(id_): int(part) for id_, part in jobs.loc[jobs["measures"], "part_id"].to_dict().items()
    }
    if not measuring:
        return {}
    found = {job_id: [part_id] for job_id, part_id in measuring.items()}
    for link in records(included_jobs(register)):
        part_id = measuring.get(link["included_id"])
        if part_id is not None and part_id not in found.setdefault(link["job_id"], []):
            found[link["job_id"]].append(part_id)
    return found
