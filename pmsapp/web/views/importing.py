"""Importing CSV tables from the browser."""

import os
import re
import tempfile
from pathlib import Path

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from pmsapp.errors import InputError, PmsError
from pmsapp.exchange.cells import DECIMAL_MARKS
from pmsapp.exchange.importer import TABLES, Summary, import_files
from pmsapp.logbook.submission import IMPORT, Intent
from pmsapp.logbook.tables import LOG_TABLES
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Form
from pmsapp.web.page import Page, current_page

blueprint = Blueprint("importing", __name__)

_MOST_LISTED = 200
_OPTION = re.compile(r"--decimal point or --decimal comma|the --decimal option")


@blueprint.route("/import", methods=["GET", "POST"])
@allow(Need.OFFICE, on_board=Need.OFFICE)
def page() -> ResponseReturnValue:
    current, form = current_page(), Form()
    summary, remarks, files = None, [], []
    if form.sent:
        with tempfile.TemporaryDirectory() as folder:
            try:
                summary = _import(current, form, Path(folder))
                remarks = summary.warnings
                files = [(Path(batch.source).name, batch.tally) for batch in summary.batches]
            except InputError as error:
                form.status, remarks = 422, list(map(str, error.errors))
            except PmsError as error:
                form.refuse(error)
        place = re.compile(rf"{re.escape(folder + os.sep)}\d+{re.escape(os.sep)}")
        remarks = [
            _OPTION.sub("the field \u201cDecimal mark\u201d", place.sub("", text))
            for text in remarks
        ]
    return form.show(
        "import.html",
        tables=LOG_TABLES if current.on_board else TABLES.values(),
        passed=summary is not None,
        files=files,
        remarks=remarks[:_MOST_LISTED],
        remark_count=len(remarks),
    )


def _import(current: Page, form: Form, folder: Path) -> Summary:
    paths = []
    for number, upload in enumerate(filter(None, request.files.getlist("files"))):
        # The name says which table it is; nothing else of it is trusted.
        name = re.sub(r"[^\w ()-]", "_", Path(upload.filename or "").stem)[:60]
        paths.append(folder / str(number) / f"{name}.csv")
        paths[-1].parent.mkdir()
        upload.save(paths[-1])
    if not paths:
        raise PmsError("Choose one or more CSV files.")
    current.close()
    return import_files(
        current.database,
        paths,
        current.submission(Intent.MERGE, IMPORT),
        decimal=form["decimal"] if form["decimal"] in DECIMAL_MARKS else None,
        dry_run=bool(form["dry_run"]),
    )
