"""Every table that a file can hold."""

from pmsapp.advice.schedule_rows import SCHEDULES
from pmsapp.logbook.kinds import KINDS
from pmsapp.register.policy import POLICY
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, PARTS, SHIPS

TABLES = {t.name: t for t in (POLICY, SHIPS, ENGINES, PARTS, COMPONENTS, JOBS, SCHEDULES, *KINDS)}
"""In the order in which they are saved: each may name what an earlier one adds."""
