"""Importing from the browser: check, settle what is unclear, confirm.

The browser sends the files again at each step, so the server keeps nothing in between.
"""

import io
import re
import tempfile
from functools import partial
from pathlib import Path

from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue

from pmsapp.core.errors import ConflictError, PmsError, in_file_order
from pmsapp.exports.writer import CSV_ENCODING, write_lines
from pmsapp.i18n.message import Text
from pmsapp.i18n.reader import worded_for
from pmsapp.imports.files import SUFFIXES, File
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.imports.trial import Trial, try_import
from pmsapp.logbook.kinds import KINDS
from pmsapp.logbook.submission import IMPORT, Intent
from pmsapp.web.access import Need, allow
from pmsapp.web.app import LARGEST_UPLOAD
from pmsapp.web.forms import Form
from pmsapp.web.page import Page, current_page
from pmsapp.web.views.imports import preview
from pmsapp.web.views.imports.template import template_workbook

blueprint = Blueprint("importing", __name__)

CHANGED_SINCE_CHECK = Text(
    "import_page.changed_since_check",
    "The files, the choices or the records have changed since the check. This is what the import "
    "would do now.",
)
NO_FILES = Text("import_page.no_files", "Choose one or more files.")


@blueprint.route("/import", methods=["GET", "POST"])
@allow(Need.OFFICE, on_board=Need.OFFICE)
def page() -> ResponseReturnValue:
    current, form, trial = current_page(), Form(), None
    if form.sent:
        try:
            with tempfile.TemporaryDirectory() as folder:
                trial = _try(current, form, _uploads(Path(folder)))
            if form["report"]:
                return _report(trial)
            if trial.errors:
                form.status = 422
            elif form["confirm"] and not trial.saved:
                raise ConflictError(CHANGED_SINCE_CHECK())
        except PmsError as error:
            form.refuse(error)
    with worded_for(preview.import_reader()):
        return form.show(
            "import/page.html",
            tables=KINDS if current.on_board else LAYOUTS.values(),
            suffixes=SUFFIXES,
            largest=LARGEST_UPLOAD,
            trial=trial,
            errors=trial and preview.findings(trial.errors, trial.readings),
            warnings=trial and preview.findings(trial.warnings, trial.readings),
            most=preview.MOST_LISTED,
            fields=preview.FIELDS,
            sheet_key=preview.sheet_key,
            subject_label=preview.subject_label,
        )


@blueprint.get("/import/template.xlsx")
@allow(Need.OFFICE, on_board=Need.OFFICE)
def template() -> ResponseReturnValue:
    workbook = io.BytesIO(template_workbook())
    return send_file(workbook, as_attachment=True, download_name="pms-template.xlsx")


def _uploads(folder: Path) -> list[File]:
    files: dict[str, File] = {}
    for number, upload in enumerate(filter(None, request.files.getlist("files"))):
        # The name may say which table it is; it never becomes a path.
        name = re.sub(r"[\x00-\x1f/\\]", "_", upload.filename or "")[-100:]
        name = f"({number + 1}) {name}" if name in files else name
        files[name] = File(folder / str(number), name)
        upload.save(files[name].path)
    if not files:
        raise PmsError(NO_FILES())
    return list(files.values())


def _try(current: Page, form: Form, files: list[File]) -> Trial:
    def agreed(mark: str) -> bool:
        return not (form["dry_run"] or form["report"]) and form["confirm"] in ("", mark)

    current.close()
    choose = partial(preview.choices_in, form)
    return try_import(
        current.database, files, choose, current.submission(Intent.MERGE, IMPORT), agreed
    )


def _report(trial: Trial) -> ResponseReturnValue:
    lines = [
        (kind, remark.source, remark.row, remark.column, text)
        for kind, remarks in (("error", trial.errors), ("warning", in_file_order(trial.warnings)))
        for remark, text in preview.worded(remarks, trial.readings)
    ]
    report = io.StringIO()
    write_lines(report, ("kind", "file", "row", "column", "message"), lines)
    content = io.BytesIO(report.getvalue().encode(CSV_ENCODING))
    return send_file(content, as_attachment=True, download_name="import-remarks.csv")
