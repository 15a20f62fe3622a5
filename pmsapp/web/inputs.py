"""Form fields, made from the same column descriptions that check an import."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.saving.cells import as_cell
from pmsapp.web import labels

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
    label: str
    widget: str = "text"
    """text, number, date, password, textarea, checkbox, checkboxes or select."""
    hint: str = ""
    required: bool = False
    options: tuple[tuple[str, str], ...] = ()
    """(value, what is shown). A text field offers them as suggestions."""
    money: bool = False


Sections = Mapping[str, list[Input]]
"""A form's fields under their headings."""


def options(names: Iterable[str]) -> tuple[tuple[str, str], ...]:
    return tuple((name, name) for name in names)


def input_for(spec: Field, table: str = "") -> Input:
    return Input(
        spec.name,
        labels.label(spec.name),
        _WIDGETS.get(spec.kind, "text"),
        labels.hint(table, spec.name),
        spec.required,
        tuple((choice, choice.capitalize()) for choice in spec.choices),
        spec.kind is Kind.MONEY,
    )


def inputs_of(table: Table) -> dict[str, Input]:
    return {spec.name: input_for(spec, table.name) for spec in table.fields}


def arrange(layout: Mapping[str, str], inputs: Mapping[str, Input]) -> Sections:
    """`layout` gives each heading its columns, split by spaces."""
    return {title: [inputs[name] for name in names.split()] for title, names in layout.items()}


def flatten(sections: Sections) -> list[Input]:
    return [field for fields in sections.values() for field in fields]


def defaults(table: Table) -> dict[str, str]:
    return {spec.name: as_text(spec.default) for spec in table.fields}


def texts(row: Mapping[str, Any], fields: Iterable[Input]) -> dict[str, str]:
    return {field.name: as_text(row[field.name]) for field in fields}


def as_text(value: Any) -> str:
    """A stored value as it stands in a field, so that saving it untouched changes nothing."""
    return "" if value is False else as_cell(value)
