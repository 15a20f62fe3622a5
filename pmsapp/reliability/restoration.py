"""Restoration and staged inspection, after Bohomia et al. A flow is failures per running hour."""

import numpy as np

from pmsapp.reliability.arrays import Floats


def completeness(on_board_flow: Floats, flow: Floats) -> Floats:
    """Q, the share of the flow that falls on parts the crew can restore (eq. 7).

    The paper multiplies shares level by level. Each product is a part's flow over the whole's, so
    the sum of the flows gives the same.
    """
    return _per_flow(on_board_flow, flow)


def mean_restoration_h(down_per_h: Floats, flow: Floats) -> Floats:
    """`down_per_h` is the sum of each part's flow times its restoration time."""
    return _per_flow(down_per_h, flow)


def availability(down_per_h: Floats) -> Floats:
    """1 / (1 + flow x mean restoration time). Nothing fails while the engine is down."""
    return 1 / (1 + down_per_h)


def stage_shares(coverage: Floats, is_first: np.ndarray) -> Floats:
    """c_j - c_(j-1), the share of a part's faults that stage j is the first to see (eq. 10).

    Each part's stages come in rising coverage, and `is_first` marks its first.
    """
    return np.where(is_first, coverage, coverage - np.roll(coverage, 1))


def hidden_h(interval_h: Floats, detection: Floats) -> Floats:
    """X (1/D - 1/2): half an interval to the next inspection, and a whole one for each miss."""
    return interval_h * (1 / detection - 0.5)


def _per_flow(values: Floats, flow: Floats) -> Floats:
    return values / np.where(flow > 0, flow, np.nan)
