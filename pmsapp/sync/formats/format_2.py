"""Format 2: what it adds to format 1. See docs/development/adding-a-field.md."""

from pmsapp.sync.formats.declaring import NewColumn, NewRows
from pmsapp.sync.formats.format_1 import FORMAT_1

FORMAT_2 = FORMAT_1.followed_by(
    NewColumn("work", "done_by:str?", affects_due=False),
    NewColumn("job", "interval_days:int?"),
    # Format 1 requires hours or months. A job with hours and days is sent with its hours alone.
    NewRows("job", lambda job: job.interval_days.is_not(None) & job.interval_h.is_(None)),
    NewColumn("engine", "metered:bool", otherwise=True),
)
