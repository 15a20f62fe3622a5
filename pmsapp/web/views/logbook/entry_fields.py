"""The fields in which logbook entries are made or corrected, as their kind declares them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from pmsapp.core.errors import Remark
from pmsapp.core.fields import NAMING, Asked
from pmsapp.core.frames import Record
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds import EntryKind, Owner
from pmsapp.register.queries import Register
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, Sections, Wording, input_for, options, sections_of


def entry_sections(
    register: Register, kind: EntryKind, owner_id: int, stored: Record, fixed: Collection[str]
) -> Sections:
    """Lay out the form for one entry of this machine or ship, without the fields that are `fixed`.

    `stored` is the entry being corrected, if any: what it says stays on offer.
    """
    fields = {spec.name: input_for(spec) for spec in kind.form_fields}
    for name, offered in _names_on_offer(register, kind, owner_id).items():
        fields[name] = replace(fields[name], widget="select", options=offered)
    for spec in kind.form_fields:
        field, value = fields[spec.name], stored.get(spec.name)
        if spec.choice_labels and value and value not in spec.choice_labels:
            field = replace(field, options=(*field.options, (value, value)))
        if spec.unit_column and (unit := stored.get(spec.unit_column)):
            field = replace(field, label=phrase("{label}, {unit}", label=spec.label, unit=unit))
        fields[spec.name] = field
    if (
        kind.carries_meter_hours
        and owner_id in register.without_meter
        and stored.get("hours") is None
    ):
        fixed = [*fixed, "hours"]
    return sections_of(kind, fields, without=fixed)


def _names_on_offer(
    register: Register, kind: EntryKind, owner_id: int
) -> dict[str, tuple[tuple[str, Wording], ...]]:
    """Return the models, parts and jobs that the owner has, for those that this kind names."""
    if kind.subject is None:
        return {}
    components = register.components
    if kind.owner is Owner.MACHINE:
        components = components[components["engine_id"] == owner_id]
    else:
        engines = register.engines.index[register.engines["ship_id"] == owner_id]
        components = components[components["engine_id"].isin(engines)]
    positions = components.groupby("part_id")["position"].agg(list)
    parts = register.parts[register.parts.index.isin(positions.index)]
    jobs = register.jobs[register.jobs["part_id"].isin(parts.index)]
    offered: dict[str, tuple[tuple[str, Wording], ...]] = {
        name: options(sorted(set(frame[name])))
        for name, frame in (("model", parts), ("part", parts), ("job", jobs))
        if name in kind
    }
    if "part" in kind and "position" in kind:
        places = dict(zip(parts["part"], positions[parts.index], strict=True))
        offered["part"] = tuple(
            (part, phrase("{part} ({places:ranges})", part=part, places=own) if own[1:] else part)
            for part, own in sorted(places.items())
        )
    return offered


def asked_for(kind: EntryKind, *how_often: Asked) -> list[Input]:
    """Return the fields that a form of several entries asks for so often.

    Such a form knows from its own rows what each entry names, and its position.
    """
    return [
        input_for(spec)
        for spec in kind.form_fields
        if spec.asked in how_often and spec.name not in NAMING and spec.name != "position"
    ]


def typed_in(form: Form, fields: Iterable[Input], key: object = None) -> dict[str, str]:
    """Return what was typed, by field. Fields that are asked often have `key` after their names."""
    suffix = "" if key is None else f"-{key}"
    return {field.name: field.value(form[field.name + suffix].strip()) for field in fields}


def is_filled(form: Form, fields: Iterable[Input], key: object) -> bool:
    return any(form[f"{field.name}-{key}"].strip() for field in fields)


@dataclass(frozen=True)
class Grid:
    """A form with some fields at its top, and then a row of fields for each entry."""

    once: list[Input]
    each: list[Input]

    @classmethod
    def of(cls, kind: EntryKind, per_row: Asked) -> "Grid":
        others = (asked for asked in Asked if asked is not per_row)
        return cls(asked_for(kind, *others), asked_for(kind, per_row))

    def rows(self, form: Form, names: Mapping[int, Mapping[str, str]]) -> dict[int, dict[str, str]]:
        """Return an entry for each row that is filled in. `names` has what each row is about."""
        shared = typed_in(form, self.once)
        return {
            key: {**own, **shared, **typed_in(form, self.each, key), "id": form.entry_id(str(key))}
            for key, own in names.items()
            if is_filled(form, self.each, key)
        }

    def field_of(self, remark: Remark) -> str | None:
        if any(field.name == remark.column for field in self.each):
            return f"{remark.column}-{remark.row}"
        return remark.column if any(field.name == remark.column for field in self.once) else None
