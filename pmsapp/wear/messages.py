"""What the wear laws, the allowed wear and the forecasts say."""

from pmsapp.i18n.message import Plural, Text

# A part type's wear law.
NOT_MEASURED = Text(
    "wear.not_measured", "Nothing has been measured yet. Enter measurements of its wear."
)
TOO_FEW = Text(
    "wear.too_few",
    "There are too few measurements for a fit (measurements: {measurements}, parts: {parts}). "
    "A fit needs {fewest} measurements of {fewest_parts} parts of known age.",
)
ONE_AGE = Text(
    "wear.one_age", "All parts were measured at the same age. Enter measurements at another age."
)
NO_GROWTH = Text(
    "wear.no_growth",
    "The measurements do not clearly grow with age. Enter the wear since new, not the size, and "
    "log every renewal.",
)
ERROR_IN_SPREAD = Text(
    "wear.error_in_spread",
    "Too few parts were measured twice, so the spread of rates includes measuring error.",
)
LEFT_OUT_AGE_UNKNOWN = Plural(
    "wear.left_out_age_unknown",
    "{count} measurement is left out because the part's age is unknown. Enter the component's "
    "{installed_at_h:column}, or its last renewal.",
    "{count} measurements are left out because the part's age is unknown. Enter the component's "
    "{installed_at_h:column}, or its last renewal.",
)
LEFT_OUT_YOUNG = Plural(
    "wear.left_out_young",
    "{count} measurement of a part younger than {age_h:rounded} h is left out. Such small wear "
    "cannot be told from measuring error.",
    "{count} measurements of parts younger than {age_h:rounded} h are left out. Such small wear "
    "cannot be told from measuring error.",
)
LEFT_OUT_ZERO = Plural(
    "wear.left_out_zero",
    "{count} measurement is left out because the wear or the age is 0.",
    "{count} measurements are left out because the wear or the age is 0.",
)
HOURS_ESTIMATED = Plural(
    "wear.hours_estimated",
    "The running hours of {count} measurement are estimated.",
    "The running hours of {count} measurements are estimated.",
)

# The allowed wear.
NO_LIMIT = Text("wear.no_limit", "The wear limit is missing. Enter the part's {wear_limit:column}.")
NO_INSPECTION = Text(
    "wear.no_inspection",
    "No job measures this part without renewing it. Add an inspection that measures wear.",
)
NO_INSPECTION_HOURS = Text(
    "wear.no_inspection_hours",
    "The hours between its inspections are unknown. Enter running hours.",
)
COSTS_MISSING = Text("wear.costs_missing", "To get an allowed wear, enter {missing:columns}.")
FREE_RENEWAL = Text(
    "wear.free_renewal", "A planned renewal costs nothing. Enter the part's {part_cost:column}."
)
NO_MARGIN = Text("wear.no_margin", "Averaged over all machines, a margin saves too little.")
NOT_IN_SERVICE = Text("wear.not_in_service", "No machine in service has this part.")
NO_ADVICE_FOR = Plural(
    "wear.no_advice_for",
    "There is no advice for {count} machine.",
    "There is no advice for {count} machines.",
)

# Why a component is in due work.
PAST_LIMIT = Text(
    "wear.past_limit",
    "On {day} its wear was {wear}, so it has reached the limit of {limit}. Renew it.",
)
PAST_ALLOWED = Text(
    "wear.past_allowed",
    "On {day} its wear was {wear}, which is more than the allowed {allowed}. Renew it.",
)
LIMIT_SOON = Text(
    "wear.limit_soon", "Its wear may reach the limit of {limit} soon (chance: {chance:chance})."
)
LIMIT_BEFORE_NEXT_JOB = Text(
    "wear.limit_before_next_job",
    "Its wear may reach the limit of {limit} before it is next inspected or renewed (chance: "
    "{chance:chance}).",
)
ACT_WITHIN = Text("wear.act_within", "Measure or renew it within {hours:rounded} h.")
ACT_NOW = Text("wear.act_now", "Measure or renew it now.")
NO_RENEWING_JOB = Text(
    "wear.no_renewing_job", "To log the renewal, give the part a job that renews it."
)
RENEW_WORN = Text("wear.renew_worn", "Renew worn {part}")

# What a forecast lacks, or rests on.
WEAR_FELL = Text(
    "wear.fell",
    "An earlier measurement was more than twice as high. If the part was renewed since, log that.",
)
NO_LAW = Text("wear.no_law", "Its part type has no wear law yet.")
FLEETS_FORECAST = Text(
    "wear.fleets_forecast",
    "The part now fitted has not been measured, so the forecast uses the fleet's rate of wear.",
)
FAR_BEYOND = Text("wear.far_beyond", "The limit lies far beyond the ages that were measured.")
NO_HOURS = Text("wear.no_hours", "A forecast needs running hours, and the machine has none.")
AGE_UNKNOWN = Text(
    "wear.age_unknown",
    "Its age is unknown. Enter its {installed_at_h:column}, or a measurement with hours.",
)
FROM_LAST_MEASUREMENT = Text(
    "wear.from_last_measurement",
    "Its age is unknown, so the forecast starts from its last measurement, at the fleet's rate.",
)

SPREAD_TOO_WIDE = Text(
    "wear.spread_too_wide",
    "With this exponent, the lives of the parts would differ too widely. Enter a smaller spread "
    "or a larger exponent.",
)
