"""The machines that a planning sheet's lines are for, and which of them are new."""

from collections import defaultdict

from pmsapp.accounts.messages import NO_SUCH_SHIP
from pmsapp.core.batch import Batch
from pmsapp.core.frames import Record
from pmsapp.core.names import MISSPELLING, suggestion
from pmsapp.i18n.message import sentences
from pmsapp.imports.known import Known, key_of
from pmsapp.imports.messages import NO_SUCH_MACHINE
from pmsapp.imports.planning_sheet import messages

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
    """Return the usable lines, each with its model, the new ships, and the machines to save."""
    ships: dict[tuple[str, ...], tuple[int, Record]] = {}
    engines: ByRow = {}
    kept = []
    # While there are no machines, an unknown name cannot be a typing error for one of them.
    first_use = known.began_without_engines and "engines" not in batch.remarks.unread_tables
    for key, lines in grouped(given, "ship", "engine").items():
        stored, first = known.rows("engines").get(key), lines[0]
        stating = [line for line in lines if line["model"]]
        model = (stored or next(iter(stating), first))["model"]
        if not stored and not model and first_use:
            model = f"{first['ship']} {first['engine']}"
        if other := [line for line in stating if key_of(line["model"]) != key_of(model or "")]:
            text = messages.OTHER_MODEL(engine=first["engine"], model=model)
            batch.refuse_row(other[0]["row"], "model", text)
        elif model if stored else _may_add(first, model, batch, known):
            kept += [line | {"model": model} for line in lines]
            # An empty cell reads as yes, so a sheet can take a meter away but not give it back.
            metered = all(line["metered"] for line in lines)
            if not stored or (stored["metered"] and not metered):
                names = only(stored or first, "ship", "engine")
                engines[first["row"]] = names | {"model": model, "metered": metered}
            if key[:1] not in known.rows("ships"):
                ships.setdefault(key[:1], (first["row"], only(first, "ship")))
    return sorted(kept, key=lambda line: line["row"]), dict(ships.values()), engines


def _may_add(line: Record, model: str | None, batch: Batch, known: Known) -> bool:
    """Stating a model is what tells a new machine from a typing error."""
    ship, engine, ships = line["ship"], line["engine"], known.rows("ships")
    names = [row["ship"] for row in ships.values()]
    if key_of(ship) in ships:
        column, near = "engine", suggestion(engine, known.engines_of(ship))
        missing = sentences(NO_SUCH_MACHINE(ship=ship, engine=engine), near)
    else:
        column = "ship"
        missing = sentences(NO_SUCH_SHIP(name=ship), suggestion(ship, names))
    if column == "ship" and suggestion(ship, names, MISSPELLING):
        fix = messages.FIX_OR_ADD_SHIP()
    elif known.engine_called(engine, ship):
        fix = messages.FIX_OR_ADD_MACHINE()
    elif not model:
        fix = messages.FIX_OR_GIVE_MODEL()
    else:
        added = messages.MACHINE_ADDED(ship=ship, engine=engine, model=model)
        batch.warn_row(line["row"], column, sentences(missing, added))
        return True
    if not {"ships", "engines"} & batch.remarks.unread_tables:
        batch.refuse_row(line["row"], column, sentences(missing, fix))
    return False
