"""What the cover of a ship's maintenance record says of each section."""

from collections import Counter

from pmsapp.due.items import Status
from pmsapp.exports.papers import record_texts as texts
from pmsapp.fleet.events import Cause
from pmsapp.i18n.message import Message, Text, sentences
from pmsapp.studies.ship_record import ShipRecord


def _counted(*counts: tuple[Text, int]) -> Message:
    """Return a sentence for each count, leaving out those that are 0."""
    return sentences(*(text(count=count) for text, count in counts if count))


def running_hours(record: ShipRecord) -> Message:
    readings = [machine.readings for machine in record.machines]
    return sentences(
        texts.MACHINES(count=len(readings)),
        _counted((texts.READINGS, sum(readings)), (texts.WITHOUT_READING, readings.count(0))),
    )


def jobs_done(record: ShipRecord) -> Message:
    timed: Counter[Text] = Counter()
    for entry in record.work:
        done = record.timing.get(entry.seq, [])
        if late := [each for each in done if each.late]:
            postponed = all(each.allowed for each in late)
            timed[texts.DONE_AS_POSTPONED if postponed else texts.DONE_LATE] += 1
        elif not done or not all(each.judged for each in done):
            timed[texts.DONE_UNJUDGED] += 1
    order = texts.DONE_LATE, texts.DONE_AS_POSTPONED, texts.DONE_UNJUDGED
    among = ((text, timed[text]) for text in order)
    return _counted((texts.SIGN_OFFS, len(record.work)), *among) or texts.NO_WORK()


def outstanding(record: ShipRecord) -> Message:
    # A job counts once for each status, however many positions it has.
    jobs = {(each.engine_id, each.job_id, each.status): each for each in record.outstanding}
    statuses = Counter(each.status for each in jobs.values())
    overdue = [each for each in jobs.values() if each.status == Status.OVERDUE]
    return sentences(
        texts.OVERDUE_JOBS(count=len(overdue)) if overdue else texts.NO_OVERDUE_JOBS(),
        _counted(
            (texts.CLASS_OR_CRITICAL, sum(each.critical or each.class_item for each in overdue)),
            (texts.POSTPONED_JOBS, statuses[Status.POSTPONED]),
            (texts.UNKNOWN_JOBS, statuses[Status.UNKNOWN]),
            (texts.WITHOUT_HOURS, sum(machine.end_h is None for machine in record.machines)),
        ),
    )


def postponements(record: ShipRecord) -> Message:
    return _counted((texts.POSTPONEMENTS, len(record.postponements))) or texts.NO_POSTPONEMENTS()


def failures(record: ShipRecord) -> Message:
    counted = _counted(
        (texts.FAILURES, len(record.failures)),
        (texts.FAILED_AT_SEA, sum(each.at_sea for each in record.failures)),
        (texts.FOUND_AT_A_JOB, sum(each.found_at is not None for each in record.failures)),
        (texts.FAILED_CRITICAL, sum(each.critical for each in record.failures)),
    )
    return counted or texts.NO_FAILURES()


def exchanges(record: ShipRecord) -> Message:
    failed = sum(each.cause == Cause.REPLACED for each in record.exchanges)
    counted = _counted((texts.EXCHANGES, len(record.exchanges)), (texts.HAD_FAILED, failed))
    return counted or texts.NO_EXCHANGES()


def intervals(record: ShipRecord) -> Message:
    return sentences(
        _counted((texts.CHANGES, len(record.interval_changes))) or texts.NO_INTERVAL_CHANGES(),
        _counted(
            (texts.OWN_INTERVALS, len(record.own_intervals)),
            (texts.MAKERS_EDITED, len(record.register_edits)),
        ),
    )


def amendments(record: ShipRecord) -> Message:
    withdrawn = sum(each.after["withdrawn"] for each in record.amendments)
    corrected = len(record.amendments) - withdrawn
    counted = _counted((texts.CORRECTIONS, corrected), (texts.WITHDRAWALS, withdrawn))
    return counted or texts.NO_AMENDMENTS()
