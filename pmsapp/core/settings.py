"""Where things are, and the constants that no fleet changes."""

import os
from pathlib import Path

import platformdirs

DEFAULT_PORT = 8000

DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12


def data_dir() -> Path:
    return platformdirs.user_data_path("pmsapp", appauthor=False)


def database_location(given: str | None) -> str:
    """The path or URL of the fleet's database."""
    return given or os.environ.get("PMS_DATABASE_URL") or str(data_dir() / "pms.sqlite3")


def resource_dir(name: str) -> Path:
    """A data folder: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
