"""Why an analysis failed, and how that is stored.

A task stores these messages, so their codes and the names of their values must not change.
"""

from pmsapp.core.errors import PmsError
from pmsapp.i18n.message import Message, Text, verbatim
from pmsapp.i18n.stored import dump_message, load_message

STOPPED = Text("analysis.stopped", "It was stopped before it finished.")
SERVER_STOPPED = Text(
    "analysis.server_stopped", "The server was stopped before the analysis finished."
)
PROCESS_KILLED = Text(
    "analysis.process_killed",
    "Its process was stopped before it finished (exit code {exit_code:plain}). The computer may "
    "have run out of memory.",
)
OUT_OF_MEMORY = Text("analysis.out_of_memory", "The computer ran out of memory.")
UNEXPECTED = Text(
    "analysis.unexpected",
    "There was an error in the program itself. The server's log has the details.",
)
SEE_THE_LOG = Text("analysis.see_the_log", "The server's log says why.")
LOST_TURN = Text(
    "analysis.lost_turn",
    "This analysis saved nothing, because a later analysis or a restore took its place.",
)
RUNNING_ALREADY = Text("analysis.running_already", "An analysis is running already.")
DONE_ELSEWHERE = Text("analysis.done_elsewhere", "Another server has run the analysis.")


def dump_error(error: BaseException) -> str:
    """Return what a task stores about the error that ended it."""
    if isinstance(error, PmsError):
        try:
            return dump_message(error.message)
        except (ValueError, AttributeError):
            # Any module may have raised it, with values that were never meant to be stored.
            return dump_message(verbatim(str(error)))
    if isinstance(error, MemoryError):
        return dump_message(OUT_OF_MEMORY())
    return dump_message(UNEXPECTED() if isinstance(error, Exception) else STOPPED())


def load_error(stored: str) -> Message:
    """Another module's message may have lost its code or gained a value since it was stored."""
    try:
        message = load_message(stored)
        str(message)
    except KeyError:
        return SEE_THE_LOG()
    return message
