"""The fields in which a logbook entry is made or corrected."""

from dataclasses import replace

from pmsapp.core.frames import Record, records
from pmsapp.i18n.words import ranges
from pmsapp.logbook.failure_modes import FAILURE_MODES
from pmsapp.logbook.kinds import EntryKind
from pmsapp.register.queries import Register
from pmsapp.web.inputs import Sections, arrange, inputs_of, options

_LAYOUTS = {
    "hours": {
        "": "date hours replaced_meter_h",
        "Since the reading before": "cold_starts warm_starts reversals",
    },
    "failures": {
        "What failed, and when": "part position date hours",
        "What happened": "mode stop_hours at_sea description cause",
        "What was done": "action serial fitted_age_h",
    },
    "work": {
        "": "job position date hours labour_h found_failed note",
        "The part put in": "serial fitted_age_h",
    },
    "measurements": {"": "part position date value hours"},
    "stock": {"": "date on_hand"},
}


def entry_sections(
    register: Register, table: EntryKind, engine_id: int | None, stored: Record
) -> Sections:
    """`stored` is the entry being corrected, if any: what it says stays on offer."""
    fields = inputs_of(table)
    if engine_id is None:
        return arrange(_LAYOUTS[table.name], fields)
    if unit := stored.get("wear_unit"):
        fields["value"] = replace(fields["value"], label=f"Wear, {unit}")
    components = register.components[register.components["engine_id"] == engine_id]
    positions = components.groupby("part_id")["position"].agg(list)
    parts = register.parts[register.parts.index.isin(positions.index)]
    if "part" in fields:
        offered = [
            (part["part"], f"{part['part']} ({ranges(places)})" if places[1:] else part["part"])
            for part, places in zip(records(parts), positions[parts.index], strict=True)
        ]
        fields["part"] = replace(fields["part"], widget="select", options=tuple(sorted(offered)))
    if "job" in fields:
        jobs = register.jobs.loc[register.jobs["part_id"].isin(parts.index), "job"]
        fields["job"] = replace(fields["job"], widget="select", options=options(sorted(jobs)))
    if "mode" in fields:
        modes = dict.fromkeys([*FAILURE_MODES, *filter(None, [stored.get("mode")])])
        fields["mode"] = replace(fields["mode"], widget="select", options=options(modes))
        hint = "Empty: as is usual for this part type."
        fields["action"] = replace(fields["action"], label="The part was", hint=hint)
        fields["serial"] = replace(fields["serial"], hint="Of the part put in.")
    return arrange(_LAYOUTS[table.name], fields)
