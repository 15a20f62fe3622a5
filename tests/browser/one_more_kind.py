"""`pms`, as it would be if ships could send a kind of entry for which nobody has made a form."""

from pmsapp.logbook.kinds import POSTPONEMENTS
from tests.browser.reworded import run

if __name__ == "__main__":
    object.__setattr__(POSTPONEMENTS, "sent_by_ships", True)
    run()
