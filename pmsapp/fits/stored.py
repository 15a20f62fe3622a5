"""A part type's plausible life distributions as the text of `Fit.posterior`, and back.

It is base64 of four little-endian doubles and then 16-bit numbers: the lowest ln shape and
ln scale_h, the step of each, and every distribution's steps above the lowest, shapes first. Runs
are kept, so a change to this form, or to the number of distributions, needs a reader for the old.
"""

import base64
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.life.posterior import LAWS, Laws

_HEAD_BYTES = 32


def pack_laws(laws: Laws) -> str:
    """Return the text for one part type."""
    logs = np.log([laws.shape, laws.scale_h])
    lowest = logs.min(axis=1, keepdims=True)
    step = np.maximum(np.ptp(logs, axis=1, keepdims=True), 1e-9) / np.iinfo(np.uint16).max
    head, steps = np.array([lowest, step], "<f8"), np.rint((logs - lowest) / step).astype("<u2")
    return base64.b64encode(head.tobytes() + steps.tobytes()).decode()


def unpack_laws(packed: str) -> Floats:
    """Return the shapes, and the scales in hours."""
    data = base64.b64decode(packed)
    lowest, step = np.frombuffer(data[:_HEAD_BYTES], "<f8").reshape(2, 2, 1)
    steps = np.frombuffer(data[_HEAD_BYTES:], "<u2").reshape(2, LAWS)
    return np.asarray(np.exp(lowest + step * steps))


@dataclass(frozen=True)
class JobLaws:
    """The plausible life distributions behind some jobs, each part type's once."""

    group: Ints
    """For each job, its row of `laws` and `repaired`; -1 if it has one distribution or none."""
    laws: Laws
    repaired: Bools

    @classmethod
    def of(cls, jobs: pd.DataFrame) -> Self:
        packed = np.asarray(jobs["posterior"])
        weighed = np.flatnonzero(pd.notna(packed))
        part_ids = np.asarray(jobs["part_id"])[weighed]
        _, first, among = np.unique(part_ids, return_index=True, return_inverse=True)
        group = np.full(len(jobs), -1)
        group[weighed] = among
        laws = np.array([unpack_laws(each) for each in packed[weighed[first]]]).reshape(-1, 2, LAWS)
        repaired = np.asarray(jobs["on_failure"])[weighed[first]] == "repair"
        return cls(group, Laws(laws[:, 0], laws[:, 1]), repaired)

    def distinct(self, interval_h: Floats) -> tuple[Bools, Ints, Floats, Ints]:
        """Most machines of a model share their intervals, so each is computed only once.

        The last axis of the intervals goes with the jobs. Returns which intervals have plausible
        distributions; the group and the hours of each distinct one of those; and each one's place
        among the distinct ones.
        """
        many = (self.group >= 0) & ~np.isnan(interval_h)
        pairs, among = np.unique((self.group + 1j * interval_h)[many], return_inverse=True)
        return many, pairs.real.astype(np.int64), pairs.imag, among
