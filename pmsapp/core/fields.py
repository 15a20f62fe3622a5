"""How a table of input is declared: its fields, what they take, and what people call them.

Forms, imports, exports and the API all follow from these declarations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, auto

from pmsapp.i18n.message import NOTHING, Message, phrase


class Kind(Enum):
    NAME = auto()
    """One line of text."""
    TEXT = auto()
    CHOICE = auto()
    YES_NO = auto()
    DATE = auto()
    WHOLE = auto()
    NUMBER = auto()
    HOURS = auto()
    MONEY = auto()


class Asked(Enum):
    """How often a form that makes several entries, such as a sign-off, asks for a field."""

    ONCE = auto()
    PER_MACHINE = auto()
    PER_PART = auto()
    PER_JOB = auto()
    PER_POSITION = auto()
    NEVER = auto()
    """Only files and programs give it. No form asks for it, and no page shows it."""


# Far above real use (a thousand years of running), and well inside what both databases store.
_HIGHEST = {Kind.WHOLE: 1e6, Kind.NUMBER: 1e9, Kind.HOURS: 1e7, Kind.MONEY: 1e11}
EARLIEST_DATE = date(1900, 1, 1)
LONGEST_TEXT = {Kind.NAME: 200, Kind.TEXT: 20_000}
NUMERIC = frozenset(_HIGHEST)


@dataclass(frozen=True)
class Field:
    """One column. Numbers are never negative; `positive` rules out zero as well."""

    name: str
    kind: Kind
    required: bool = False
    default: str | float | None = None
    positive: bool = False
    at_least: float = 0
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    label: Message = field(default=NOTHING, hash=False)
    """What a page calls it."""
    hint: Message = field(default=NOTHING, hash=False)
    """The line of help under its field."""
    synonyms: tuple[str, ...] = field(default=(), hash=False)
    """Other titles that people give its column."""
    choice_labels: Mapping[str, Message] = field(default_factory=dict, hash=False)
    """What a page calls each choice. Without `choices`, a form offers these; a file may differ."""
    section: Message = field(default=NOTHING, hash=False)
    """The heading under which a form asks for it."""
    asked: Asked = Asked.ONCE
    unit_column: str | None = None
    """The column of the part type that holds this field's unit."""

    @property
    def highest(self) -> float:
        return _HIGHEST[self.kind] if self.at_most is None else self.at_most


@dataclass(frozen=True)
class Table:
    name: str
    fields: tuple[Field, ...]
    """In the order of a file's columns."""
    title: Message = field(default=NOTHING, kw_only=True, hash=False)
    """What a page calls its rows, in the plural."""
    synonyms: tuple[str, ...] = field(default=(), kw_only=True, hash=False)
    """Other names that people give its file or sheet."""
    form_order: tuple[str, ...] = field(default=(), kw_only=True, hash=False)
    """The fields that a form asks for first. The others follow, each in its section."""

    def __getitem__(self, name: str) -> Field:
        for spec in self.fields:
            if spec.name == name:
                return spec
        raise KeyError(name)

    def __contains__(self, name: str) -> bool:
        return any(spec.name == name for spec in self.fields)

    @property
    def form_fields(self) -> list[Field]:
        """The fields that people see, in the order of a form."""
        ordered = dict.fromkeys([*(self[name] for name in self.form_order), *self.fields])
        return [spec for spec in ordered if spec.asked is not Asked.NEVER]


def split(titles: str) -> tuple[str, ...]:
    """Return the titles of a list that is written with commas."""
    return tuple(title.strip() for title in titles.split(","))


def _naming(name: str, label: Message, *, synonyms: str) -> Field:
    return Field(name, Kind.NAME, required=True, label=label, synonyms=split(synonyms))


SHIP = _naming(
    "ship",
    phrase("Ship"),
    synonyms="vessel, vessel name, ship name, name of vessel, name of ship, m/v, судно",
)
ENGINE = _naming(
    "engine",
    phrase("Machine"),
    synonyms="engine name, machine, machinery, equipment, двигатель, механизм, двигун",
)
MODEL = _naming("model", phrase("Model"), synonyms="engine model, engine type, модель")
PART = _naming(
    "part",
    phrase("Part"),
    synonyms="part name, part type, component, component name, деталь, узел, вузол",
)
JOB = _naming(
    "job",
    phrase("Job"),
    synonyms="job name, job title, job description, task, work, maintenance task, работа, робота",
)
NAMING = {spec.name: spec for spec in (SHIP, ENGINE, MODEL, PART, JOB)}
"""The fields that name something in the register, outermost first."""

POSITION = Field(
    "position",
    Kind.WHOLE,
    at_least=1,
    at_most=1000,
    label=phrase("Position"),
    synonyms=split(
        "pos, position no, cylinder, cylinder no, cylinder number, cyl, cyl no, unit no, pos no, "
        "cyl/unit, цилиндр, позиция, циліндр"
    ),
    asked=Asked.PER_POSITION,
)
DATE = Field("date", Kind.DATE, required=True, label=phrase("Date"), synonyms=("дата",))
SERIAL = Field(
    "serial",
    Kind.NAME,
    label=phrase("Serial number"),
    synonyms=split("serial no, serial number, s/n"),
)
LABOUR = Field(
    "labour_h",
    Kind.NUMBER,
    label=phrase("Man-hours"),
    synonyms=split("man hours, manhours, labor, labour"),
)
STOP_HOURS = Field(
    "stop_hours",
    Kind.NUMBER,
    label=phrase("Stop, h"),
    synonyms=split("downtime, stop, stoppage, простой"),
)


def names(*columns: str) -> tuple[Field, ...]:
    """Return the required fields that name these things in the register."""
    return tuple(NAMING[column] for column in columns)


def yes_no(column: str, *, default: bool = False, label: Message = NOTHING) -> Field:
    return Field(column, Kind.YES_NO, default=default, label=label)


def in_section(title: Message, *fields: Field) -> tuple[Field, ...]:
    return tuple(replace(spec, section=title) for spec in fields)


def also_called(spec: Field, *, synonyms: str) -> Field:
    """Return a shared field with the further titles that it has in one table."""
    return replace(spec, synonyms=(*spec.synonyms, *split(synonyms)))
