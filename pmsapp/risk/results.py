"""Results as plain records. Their keys are public: outside scripts rely on them."""

from pmsapp.core.frames import Record, records
from pmsapp.core.rows import Frame
from pmsapp.risk.losses import LEVELS, LossFigures, PartLosses, total_losses


def loss_records(losses: Frame[PartLosses], level: str) -> list[Record]:
    if level != "part":
        return records(total_losses(losses, LEVELS[level]).reset_index())
    keys = [*LEVELS[level], *LossFigures.columns(), "law", "horizon_h", "logged_h", "note"]
    return records(losses[keys])
