"""The engines that a planning sheet's lines are for, and which of them are new."""

from collections import defaultdict

from pmsapp.core.batch import Batch
from pmsapp.core.frames import Record
from pmsapp.core.names import MISSPELLING, suggestion
from pmsapp.imports.known import Known, key_of

ByRow = dict[int, Record]


def only(line: Record, *columns: str) -> Record:
    return {name: line[name] for name in columns}


def grouped(lines: list[Record], *columns: str) -> dict[tuple[str, ...], list[Record]]:
    groups = defaultdict(list)
    for line in lines:
        groups[key_of(*(line[name] for name in columns))].append(line)
    return groups


def with_models(
    given: list[Record], batch: Batch, known: Known
) -> tuple[list[Record], ByRow, ByRow]:
    """The lines whose engine can be had, each with its model; the new ships; the new engines."""
    ships: dict[tuple[str, ...], tuple[int, Record]] = {}
    engines: ByRow = {}
    kept = []
    # With no engine to mistake it for, a name cannot be a slip.
    first_use = known.began_without_engines and "engines" not in batch.remarks.unread_tables
    for key, lines in grouped(given, "ship", "engine").items():
        stored, first = known.rows("engines").get(key), lines[0]
        stating = [line for line in lines if line["model"]]
        model = (stored or next(iter(stating), first))["model"]
        if not stored and not model and first_use:
            model = f"{first['ship']} {first['engine']}"
        if other := [line for line in stating if key_of(line["model"]) != key_of(model or "")]:
            text = f"{first['engine']} is of the model {model}. Correct the model or the engine."
            batch.refuse_row(other[0]["row"], "model", text)
        elif model if stored else _may_add(first, model, batch, known):
            kept += [line | {"model": model} for line in lines]
            if not stored:
                engines[first["row"]] = only(first, "ship", "engine") | {"model": model}
            if key[:1] not in known.rows("ships"):
                ships.setdefault(key[:1], (first["row"], only(first, "ship")))
    return sorted(kept, key=lambda line: line["row"]), dict(ships.values()), engines


def _may_add(line: Record, model: str | None, batch: Batch, known: Known) -> bool:
    """Stating a model is what tells a new engine from a slip."""
    ship, engine, ships = line["ship"], line["engine"], known.rows("ships")
    names = [row["ship"] for row in ships.values()]
    if key_of(ship) in ships:
        column, missing = "engine", f"{ship} has no engine '{engine}'."
        missing += suggestion(engine, known.engines_of(ship))
    else:
        column, missing = "ship", f"The register has no ship '{ship}'."
        missing += suggestion(ship, names)
    if column == "ship" and suggestion(ship, names, MISSPELLING):
        mend = "Correct the name, or add it to ships."
    elif known.engine_called(engine, ship):
        mend = "Correct the name, or add it to engines."
    elif not model:
        mend = "Correct the name; or to add it, give the engine's model in a column or --model."
    else:
        added = f"{ship}, {engine} is added, of the model '{model}'."
        batch.warn_row(line["row"], column, f"{missing} {added}")
        return True
    if not {"ships", "engines"} & batch.remarks.unread_tables:
        batch.refuse_row(line["row"], column, f"{missing} {mend}")
    return False
