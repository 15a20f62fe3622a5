"""What a package carries, declared apart from the tables. See docs/admin/ship-copy.md.

A format that has been released never changes. New columns, settings and kinds of entry go into
the newest one that has not, or else into a new module.
"""

from pmsapp.sync.formats.declaring import Format
from pmsapp.sync.formats.format_1 import FORMAT_1
from pmsapp.sync.formats.format_2 import FORMAT_2

_FORMATS = (FORMAT_1, FORMAT_2)


def newest() -> Format:
    return _FORMATS[-1]


def numbered(number: int) -> Format:
    """Return that format, or our newest for a side that reads a still newer one."""
    return _FORMATS[min(number, len(_FORMATS)) - 1]
