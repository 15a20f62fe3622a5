"""The texts of the case for changing an interval."""

from pmsapp.i18n.message import Plural, Text

# The proposal.
LENGTHEN = Text(
    "case.lengthen",
    "We propose to lengthen the interval of “{job}” on {engine} of {ship} from {before_h:hours} "
    "to {after_h:hours}.",
)
SHORTEN = Text(
    "case.shorten",
    "We propose to shorten the interval of “{job}” on {engine} of {ship} from {before_h:hours} "
    "to {after_h:hours}.",
)
KEEP = Text(
    "case.keep",
    "We propose to keep the interval of “{job}” on {engine} of {ship} at {after_h:hours}, "
    "instead of the maker's {before_h:hours}.",
)
NOT_ALLOWED = Text("case.not_allowed", "This interval cannot be used, even by agreement.")
RECOMMENDED = Text(
    "case.recommended",
    "The proposed interval is what the fleet's analysis (no. {run:plain}) recommends.",
)
AT_SEA_CHANGE = Text(
    "case.at_sea_change",
    "Failures at sea on this machine would be {after:rounded} a year instead of "
    "{before:rounded}, a change of {change}.",
)
RATE_CHANGE = Text(
    "case.rate_change",
    "Failures per part and 1,000 h would be {after:rounded} instead of {before:rounded}.",
)
COST_CHANGE = Text(
    "case.cost_change", "The long-run cost of the job and its failures would change by {change}."
)
CHANGE_BOUNDS = Text("case.change_bounds", "The 95% bounds of that change are {low} and {high}.")
BY_MAKERS_DATA = Text("case.by_makers_data", "This follows from the maker's life data.")
BEATS_CURRENT = Text(
    "case.beats_current",
    "The chance that the proposal costs less than the current interval is {chance}.",
)
BEATS_MAKERS = Text(
    "case.beats_makers",
    "The chance that the proposal costs less than the maker's interval is {chance}.",
)
TOO_FEW = Plural(
    "case.too_few",
    "The log has {count} failure of known age, and an estimate needs {needed}.",
    "The log has {count} failures of known age, and an estimate needs {needed}.",
)
NO_FIT = Plural(
    "case.no_fit",
    "No Weibull distribution fits the {count} failure of known age.",
    "No Weibull distribution fits the {count} failures of known age.",
)
NO_FIGURES = Text("case.no_figures", "No figures are given for {intervals:or}.")
USED_UP_TO = Text(
    "case.used_up_to",
    "The oldest part seen ran {oldest_h:whole_hours}, and the fit is used only up to "
    "{trusted_h:whole_hours}.",
)
USED_UP_TO_TIMES = Text(
    "case.used_up_to_times",
    "The oldest part seen ran {oldest_h:whole_hours}, and the fit is used only up to {times} "
    "times that.",
)

# The effect on failures.
FAIL_FIRST = Text("case.fail_first", "Chance that a part fails before the job")
PER_1000H = Text("case.per_1000h", "Failures per part and 1,000 h")
AT_SEA = Text("case.at_sea", "Failures at sea a year, on this machine")
GREY_BOUNDS = Text("case.grey_bounds", "The grey figures are 95% bounds.")
NO_BOUNDS = Text(
    "case.no_bounds",
    "These figures rest on the maker's life data, not on the log, and so have no bounds.",
)
YEARLY = Plural(
    "case.yearly",
    "Yearly figures are for the {count} position of this machine, at its recent {use_h:figure} "
    "h a day.",
    "Yearly figures are for the {count} positions of this machine, at its recent {use_h:figure} "
    "h a day.",
)
NONE_AT_SEA = Plural(
    "case.none_at_sea",
    "The log has {count} failure, and none at sea, so the rate at sea cannot be estimated.",
    "The log has {count} failures, and none at sea, so the rate at sea cannot be estimated.",
)
SHARE_AT_SEA = Plural(
    "case.share_at_sea",
    "Of the {count} failure logged, {share:percent} happened at sea.",
    "Of the {count} failures logged, {share:percent} happened at sea.",
)
BEYOND_OLDEST = Text(
    "case.beyond_oldest",
    "No part in the log has run beyond {oldest_h:whole_hours}. The figures for the proposed "
    "interval extend the fitted distribution past that age.",
)

# The data and the life distribution.
ALL_SHIPS = Plural("case.all_ships", "All: {count} ship", "All: {count} ships")
WEIGHED = Text(
    "case.weighed",
    "No single distribution is taken as known. Each Weibull distribution {formula} is weighed "
    "by how well it explains the failures and the lives that did not fail. Every figure is the "
    "mean over those distributions.",
)
FITTED = Plural(
    "case.fitted",
    "The Weibull distribution {formula} was fitted by maximum likelihood to {count} failure and "
    "to the lives that did not fail. The fit allows for parts that were already old when first "
    "seen.",
    "The Weibull distribution {formula} was fitted by maximum likelihood to {count} failures "
    "and to the lives that did not fail. The fit allows for parts that were already old when "
    "first seen.",
)
FROM_MAKER = Text(
    "case.from_maker",
    "The distribution {formula} comes from the maker's life data. It is not fitted to the log, "
    "so it has no bounds.",
)
CONSTANT_RATE = Text(
    "case.constant_rate",
    "At the intervals used so far, a part failed once in {mean_h:rounded} h of running (95% "
    "bounds: {low_h:rounded} to {high_h:rounded} h, at a constant rate).",
)
LOWER_BOUND = Text("case.lower_bound", "Lower 95% bound")
UPPER_BOUND = Text("case.upper_bound", "Upper 95% bound")
BAND = Text("case.band", "95% band")
OBSERVED = Text("case.observed", "Observed (Kaplan-Meier)")
FOUND_FAILED = Text(
    "case.found_failed", "It was found failed at a job, and last seen sound at {sound_h} h."
)

# The cost.
COSTS_MISSING = Text(
    "case.costs_missing", "There is no cost curve, because some figures are missing: {lacking}."
)
PRICES = Text(
    "case.prices", "For one part the planned job costs {planned}, and a failure costs {failure}."
)
PRICE_RATIO = Text(
    "case.price_ratio", "A failure costs {times:rounded} times as much as the planned job."
)
LOWEST_AT = Text("case.lowest_at", "It is lowest at about {interval_h:rounded} h.")
SAME_COST = Text(
    "case.same_cost",
    "From about {low_h:rounded} to {high_h:rounded} h, the cost is within {share:percent} of "
    "the cost at {centre_h:hours}.",
)
COST = Text("case.cost", "Cost per part and 1,000 h")
RELATIVE_COST = Text("case.relative_cost", "Relative cost ({option} = 100)")
SAVING = Text("case.saving", "Saving a year against the current interval")
COST_CURVE = Text("case.cost_curve", "Long-run cost")
