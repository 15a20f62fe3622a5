"""Form fields, made from the same declarations that check an import."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.i18n.message import Message
from pmsapp.saving.cells import as_cell
from pmsapp.web import labels

Wording = Message | str
"""A string is worded already, or is a name that a user gave."""

_WIDGETS = {
    Kind.TEXT: "textarea",
    Kind.CHOICE: "select",
    Kind.YES_NO: "checkbox",
    Kind.DATE: "date",
    **dict.fromkeys(NUMERIC, "number"),
}


@dataclass(frozen=True)
class Input:
    name: str
    label: Wording
    widget: str = "text"
    """text, number, date, password, textarea, checkbox, checkboxes or select."""
    hint: Wording = ""
    required: bool = False
    options: tuple[tuple[str, Wording], ...] = ()
    """(value, what is shown). A text field offers them as suggestions."""
    money: bool = False

    def value(self, typed: str) -> str:
        """Return the cell that is saved. A browser sends nothing for a box that is not ticked."""
        return typed or ("no" if self.widget == "checkbox" else "")


Sections = Mapping[Wording, list[Input]]
"""A form's fields under their headings."""


def options(names: Iterable[str]) -> tuple[tuple[str, str], ...]:
    return tuple((name, name) for name in names)


def input_for(spec: Field) -> Input:
    offered = spec.choices or spec.choice_labels
    return Input(
        spec.name,
        spec.label or labels.label_of(spec.name),
        "select" if offered else _WIDGETS.get(spec.kind, "text"),
        spec.hint,
        spec.required,
        tuple((choice, spec.choice_labels.get(choice, choice)) for choice in offered),
        spec.kind is Kind.MONEY,
    )


def inputs_of(table: Table) -> dict[str, Input]:
    return {spec.name: input_for(spec) for spec in table.fields}


def sections_of(
    table: Table, inputs: Mapping[str, Input] | None = None, *, without: Container[str] = ()
) -> dict[Wording, list[Input]]:
    """Lay out a table's form as its fields declare. `inputs` replace the usual ones, by name."""
    sections: dict[Wording, list[Input]] = {}
    for spec in table.form_fields:
        if spec.name not in without:
            field = (inputs or {}).get(spec.name) or input_for(spec)
            sections.setdefault(spec.section, []).append(field)
    return sections


def flatten(sections: Sections) -> list[Input]:
    return [field for fields in sections.values() for field in fields]


def defaults(table: Table) -> dict[str, str]:
    return {spec.name: as_text(spec.default) for spec in table.fields}


def texts(row: Mapping[str, Any], fields: Iterable[Input]) -> dict[str, str]:
    return {field.name: as_text(row[field.name]) for field in fields}


def as_text(value: Any) -> str:
    """Return a stored value as a field's text, which changes nothing if it is saved untouched."""
    return "" if value is False else as_cell(value)
