"""The import page's fields and remarks, in the page's own terms."""

import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass

from pmsapp.core.errors import FieldError, Remark, in_file_order
from pmsapp.core.names import name_key
from pmsapp.imports.choices import OWNERS, SKIP, Choices
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, options

_CODE_PAGES = {
    "windows-1251": "Cyrillic",
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1257": "Baltic",
    "cp866": "Cyrillic, DOS",
    "koi8-r": "Cyrillic, KOI8",
    "gbk": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_DECIMAL = (("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5"))
_DATES = (("day-first", "Day first"), ("month-first", "Month first"), ("year-first", "Year first"))
_ENCODINGS = tuple((page, f"{script} ({page})") for page, script in _CODE_PAGES.items())
FIELDS = {
    field.name: field
    for field in (
        Input("table", "Table", "select", options=(*options(LAYOUTS), (SKIP, "Leave it out"))),
        *(Input(owner, owner.capitalize()) for owner in OWNERS),
        Input("decimal", "Decimal mark", "select", options=_DECIMAL),
        Input("dates", "Date order", "select", options=_DATES),
        Input("encoding", "Code page", "select", options=_ENCODINGS),
    )
}
_OPTION = re.compile(rf"(?<= )--(column|{'|'.join(FIELDS)})\b(?:(?: \S+ or --\1)+ [a-z-]+)?")


@dataclass(frozen=True)
class Finding:
    """One text, with all the rows that it is about."""

    source: str
    column: str | None
    text: str
    rows: list[int]


def sheet_key(file: str, sheet: str | None) -> str:
    """Ends the names of a sheet's own fields."""
    return uuid.uuid5(uuid.NAMESPACE_OID, ascii((file, sheet))).hex[:12]


def choices_in(form: Form, file: str, sheet: str | None) -> Choices:
    key = sheet_key(file, sheet)

    def chosen(name: str) -> str | None:
        field, value = FIELDS[name], (form[f"{name}-{key}"] or form[name]).strip()
        if value and field.options and value not in dict(field.options):
            raise FieldError(name, f"'{value[:60]}' is not on the list. Choose again.")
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


def on_the_page(text: str) -> str:
    """The messages name the command's options."""

    def field(option: re.Match[str]) -> str:
        if option[1] == "column":
            return "the sheet's list of columns"
        return f"the field \u201c{FIELDS[option[1]].label}\u201d"

    return _OPTION.sub(field, text)


def findings(remarks: Iterable[Remark]) -> list[Finding]:
    rows: dict[tuple[str, str | None, str], list[int]] = {}
    for remark in in_file_order(list(remarks)):
        found = rows.setdefault((remark.source, remark.column, remark.text), [])
        found += [] if remark.row is None else [remark.row]
    return [
        Finding(s, column, on_the_page(text), found) for (s, column, text), found in rows.items()
    ]
