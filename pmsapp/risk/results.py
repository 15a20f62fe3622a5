"""Results as plain records. Their keys are public: outside scripts rely on them."""

import pandas as pd

from pmsapp.core.frames import Record, records
from pmsapp.risk.losses import FIGURES, LEVELS, total_losses


def loss_records(losses: pd.DataFrame, level: str) -> list[Record]:
    if level != "part":
        return records(total_losses(losses, LEVELS[level]))
    return records(losses[[*LEVELS[level], *FIGURES, "law", "horizon_h", "logged_h", "note"]])
