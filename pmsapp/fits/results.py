"""Results as plain records. Their keys are public: outside scripts rely on them."""

from pmsapp.core.frames import Record, records
from pmsapp.core.rows import Frame
from pmsapp.fleet.distributions import LifeDistribution


def fit_records(laws: Frame[LifeDistribution]) -> list[Record]:
    return [
        {
            **{key: law[key] for key in ("model", "part", "failures", "exposure_h", "law")},
            **{key: law[key] for key in ("shape", "scale_h", "mean_life_h")},
            "weibull": _weibull(law) if law["weibull_scale_h"] else None,
            "exponential": _exponential(law) if law["exponential_mean_h"] else None,
            "mean_life_at_least_h": None if law["failures"] else law["exponential_low_h"],
            "note": law["note"],
        }
        for law in records(laws.sort_values(["model", "part"]))
    ]


def _weibull(law: Record) -> Record:
    plain = ("shape", "scale_h", "loglik", "failures", "mean_h", "b10_h")
    return {
        **{key: law[f"weibull_{key}"] for key in plain},
        "shape_ci": [law["weibull_shape_low"], law["weibull_shape_high"]],
        "scale_ci": [law["weibull_scale_low_h"], law["weibull_scale_high_h"]],
        "p_exponential": law["p_exponential"],
    }


def _exponential(law: Record) -> Record:
    return {
        "mean_h": law["exponential_mean_h"],
        "loglik": law["exponential_loglik"],
        "mean_ci": [law["exponential_low_h"], law["exponential_high_h"]],
    }
