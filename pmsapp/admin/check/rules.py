"""The rules on hours and intervals, which what is stored should have kept."""

from datetime import date

from sqlalchemy.orm import Session

from pmsapp.admin.check import messages
from pmsapp.advice.lengthening import barred_intervals
from pmsapp.core.frames import rows
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook.hours_checks import find_disputes, installation_faults
from pmsapp.register.queries import load_register


def broken_rules(session: Session, today: date) -> list[Message]:
    register = load_register(session)

    def about(engine_id: int, subject: str, fault: Message) -> Message:
        ship, engine = register.engines.loc[engine_id, ["ship", "engine"]]
        return messages.BROKEN_RULE(ship=ship, engine=engine, subject=subject, fault=fault)

    disputes = find_disputes(session, register.engines)
    installed = rows(installation_faults(session, register, register.components, today))
    return [
        *(about(conflict.engine_id, conflict.table, conflict.text) for conflict in disputes),
        *(about(each.engine_id, "installed_at_h", each.text) for each in installed if each.refused),
        *(
            about(
                job.engine_id,
                job.job,
                sentences(messages.INTERVAL_BARRED(interval_h=job.in_force_h), job.fault),
            )
            for job in rows(barred_intervals(session, register, today))
        ),
    ]
