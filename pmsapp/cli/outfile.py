"""The one file that a command writes."""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmsapp.admin.messages import NOT_A_FILE_NAME
from pmsapp.cli import messages
from pmsapp.cli.context import Context
from pmsapp.core.errors import PmsError

if TYPE_CHECKING:
    from pmsapp.core.db import Database

output_option = click.option(
    "-o", "--output", "file", required=True, type=click.Path(dir_okay=False, path_type=Path)
)


def open_beside(context: Context, output: Path) -> "Database":
    """The database, which writing `output` will leave whole."""
    database = context.open()
    if database.path and str(output.resolve()) in (
        f"{database.path.resolve()}{ending}" for ending in ("", "-wal", "-shm")
    ):
        raise PmsError(messages.IS_THE_DATABASE(path=output))
    return database


def save_file(path: Path, content: bytes) -> None:
    """An earlier file stays until this one is whole."""
    # A link must lead to the new file, not be replaced by it.
    path = path.resolve()
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise PmsError(NOT_A_FILE_NAME(path=path))
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".pms-") as scratch:
            with (draft := Path(scratch, "draft")).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        # Its own text would name the draft.
        raise PmsError(
            messages.CANNOT_WRITE(path=path, cause=error.strerror or str(error))
        ) from error
