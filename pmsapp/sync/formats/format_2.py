"""Format 2: what it adds to format 1. `declaring.py` has the terms, and docs/sync.md examples."""

from pmsapp.sync.formats.declaring import NewColumn
from pmsapp.sync.formats.format_1 import FORMAT_1

FORMAT_2 = FORMAT_1.followed_by(
    NewColumn("work", "done_by:str?", affects_due=False),
)
