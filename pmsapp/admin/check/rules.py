"""The rules on hours and intervals, which what is stored should have kept."""

from datetime import date

from sqlalchemy.orm import Session

from pmsapp.advice.lengthening import barred_intervals
from pmsapp.core.frames import rows
from pmsapp.i18n import words
from pmsapp.logbook.hours_checks import find_disputes, installation_faults
from pmsapp.register.queries import load_register


def broken_rules(session: Session, today: date) -> list[str]:
    register = load_register(session)
    where = register.engines["ship"] + ", " + register.engines["engine"]
    return [
        *(
            f"{where[conflict.engine_id]}, {conflict.table}: {conflict.text}"
            for conflict in find_disputes(session, register.engines)
        ),
        *(
            f"{where[fault.engine_id]}, installed_at_h: {fault.text}"
            for fault in rows(installation_faults(session, register, register.components, today))
            if fault.refused
        ),
        *(
            f"{where[job.engine_id]}, {job.job}: the {words.hours(job.in_force_h)} in force is "
            f"{job.fault}."
            for job in rows(barred_intervals(session, register, today))
        ),
    ]
