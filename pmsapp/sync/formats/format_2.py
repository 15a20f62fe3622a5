"""Format 2: what it adds to format 1. `declaring.py` has the terms, and docs/sync.md examples."""

from pmsapp.sync.formats.format_1 import FORMAT_1

FORMAT_2 = FORMAT_1.followed_by()
