"""What an entry may name, as a tree: engines, their parts, and the parts' positions and jobs."""

from collections import defaultdict
from datetime import date

from pmsapp.frames import Record, records
from pmsapp.register.queries import Register


def outline(register: Register, today: date) -> list[Record]:
    """Of what is in service, each with its `id`."""
    serving = register.in_service(today)
    jobs: dict[int, list[Record]] = defaultdict(list)
    for job in records(serving.jobs[["part_id", "job"]].reset_index(names="id")):
        jobs[job.pop("part_id")].append(job)
    parts: dict[int, dict[int, Record]] = defaultdict(dict)
    places = serving.components.join(serving.parts["part"], on="part_id")
    for place in records(places.sort_values(["part", "position"])):
        id_ = place["part_id"]
        part = {"id": id_, "part": place["part"], "positions": [], "jobs": jobs[id_]}
        parts[place["engine_id"]].setdefault(id_, part)["positions"].append(place["position"])
    engines = records(serving.engines[["ship", "engine", "model"]].reset_index(names="id"))
    return [engine | {"parts": list(parts[engine["id"]].values())} for engine in engines]
