"""The import page's fields and remarks, in the page's own terms."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from pmsapp.core.errors import FieldError, Remark, in_file_order
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.reader import PLAIN, Reader, current_reader, worded_for
from pmsapp.imports.choices import OWNERS, SKIP, Choices
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.imports.sheets import Reading
from pmsapp.saving.cell_messages import ORDER_NAMES
from pmsapp.web import labels
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, options

NOT_ON_THE_LIST = Text("import_page.not_on_the_list", "'{value}' is not on the list. Choose again.")
ORDERS = {
    "day-first": Text("import_page.day_first", "Day first"),
    "month-first": Text("import_page.month_first", "Month first"),
    "year-first": Text("import_page.year_first", "Year first"),
}
MOST_LISTED = 500

_CODE_PAGES = {
    "windows-1251": phrase("Cyrillic"),
    "windows-1252": phrase("Western European"),
    "windows-1250": phrase("Central European"),
    "windows-1253": phrase("Greek"),
    "windows-1254": phrase("Turkish"),
    "windows-1257": phrase("Baltic"),
    "cp866": phrase("Cyrillic, DOS"),
    "koi8-r": phrase("Cyrillic, KOI8"),
    "gbk": phrase("Chinese"),
    "cp932": phrase("Japanese"),
    "cp949": phrase("Korean"),
}
_DECIMAL = (("point", phrase("Point: 1,234.5")), ("comma", phrase("Comma: 1.234,5")))
_DATES = tuple((order, text()) for order, text in ORDERS.items())
_ENCODINGS = tuple(
    (page, phrase("{script} ({page})", script=script, page=page))
    for page, script in _CODE_PAGES.items()
)
FIELDS = {
    field.name: field
    for field in (
        Input(
            "table",
            phrase("Table"),
            "select",
            options=(*options(LAYOUTS), (SKIP, phrase("Leave it out"))),
        ),
        *(Input(owner, labels.label_of(owner)) for owner in OWNERS),
        Input("decimal", phrase("Decimal mark"), "select", options=_DECIMAL),
        Input("dates", phrase("Date order"), "select", options=_DATES),
        Input("encoding", phrase("Code page"), "select", options=_ENCODINGS),
    )
}
_OPTION_LABELS = {
    "column": phrase("Read as"),
    **{name: field.label for name, field in FIELDS.items()},
}
_SUBJECTS = {"component": phrase("Component"), "settings": phrase("Settings")}


@dataclass(frozen=True)
class Finding:
    """One message, with all the rows that it is about."""

    source: str
    column: str | None
    text: str
    rows: list[int]


@dataclass(frozen=True)
class Findings:
    listed: list[Finding]
    total: int
    sources: set[str]
    """The files and sheets of them all, including those that are not listed."""


def sheet_key(file: str, sheet: str | None) -> str:
    """Return the ending of the names of a sheet's own fields."""
    return uuid.uuid5(uuid.NAMESPACE_OID, ascii((file, sheet))).hex[:12]


def choices_in(form: Form, file: str, sheet: str | None) -> Choices:
    key = sheet_key(file, sheet)

    def chosen(name: str) -> str | None:
        field, value = FIELDS[name], (form[f"{name}-{key}"] or form[name]).strip()
        if value and field.options and value not in dict(field.options):
            raise FieldError(name, NOT_ON_THE_LIST(value=value[:60]))
        return value or None

    prefix = f"column-{key}-"
    columns = {
        name_key(name.removeprefix(prefix)): name_key(value)
        for name, value in sorted(form.values.items())
        if name.startswith(prefix) and value
    }
    owners = {owner: name for owner in OWNERS if (name := chosen(owner))}
    return Choices(
        chosen("table"), chosen("encoding"), chosen("decimal"), chosen("dates"), owners, columns
    )


def subject_label(subject: str) -> Message:
    """Return what a page calls the kind of record that an import changes."""
    return _SUBJECTS.get(subject) or labels.label_of(subject)


def import_reader(reading: Reading | None = None) -> Reader:
    """This reader calls options by the page's fields, and columns by their titles in the sheet."""
    titles = {each.name: each.label for each in reversed(reading.columns if reading else [])}
    return replace(
        current_reader(),
        column=lambda name: titles.get(name, name),
        option=_field_of_option,
        instead={ORDER_NAMES[order]: text for order, text in ORDERS.items()},
    )


def _field_of_option(name: str) -> str:
    label = _OPTION_LABELS.get(name)
    return _("\u201c{label}\u201d", label=label) if label else PLAIN.option(name)


def worded(remarks: Iterable[Remark], readings: Sequence[Reading]) -> Iterator[tuple[Remark, str]]:
    """Yield each remark with its sentence, which names columns as its own sheet does."""
    by_source = {reading.source: reading for reading in readings}
    for source, found in groupby(remarks, lambda remark: remark.source):
        with worded_for(import_reader(by_source.get(source))):
            said = [(remark, str(remark.text)) for remark in found]
        yield from said


def findings(remarks: Sequence[Remark], readings: Sequence[Reading]) -> Findings:
    """Group the remarks that differ only in their rows."""
    rows: dict[tuple[str, str | None, Message], list[int]] = {}
    for remark in in_file_order(remarks):
        found = rows.setdefault((remark.source, remark.column, remark.text), [])
        if remark.row is not None:
            found.append(remark.row)
    first = [
        Remark(source, None, column, text) for source, column, text in islice(rows, MOST_LISTED)
    ]
    listed = [
        Finding(remark.source, remark.column, text, numbers)
        for (remark, text), numbers in zip(worded(first, readings), rows.values(), strict=False)
    ]
    return Findings(listed, len(rows), {remark.source for remark in remarks})
