"""What is said of a backtest."""

from pmsapp.i18n.message import Plural, Text

NO_HOURS = Text(
    "backtest.no_hours", "The log has no running hours yet, so there is nothing to compare."
)
NO_HOURS_BEFORE = Text("backtest.no_hours_before", "The log has no running hours up to {cut}.")
NO_HOURS_AFTER = Text("backtest.no_hours_after", "The log has no running hours after {cut}.")
CHOOSE_CUT = Text("backtest.choose_cut", "Choose a date from {earliest} to {latest}.")
USUAL_CUT = Text(
    "backtest.usual_cut",
    "That is the day by which the fleet had run two thirds of its logged hours.",
)
NONE_TESTED = Text(
    "backtest.none_tested",
    "No life distribution could be tested: that needs one at the cut, and running hours after it.",
)
TESTED = Plural(
    "backtest.tested",
    "{count} life distribution was tested.",
    "{count} life distributions were tested.",
)
VERDICT_COUNTS = Text(
    "backtest.verdict_counts",
    "Flagged: {flagged}; to watch: {watch}; as predicted: {holds}; too little data to tell: "
    "{too_little}.",
)
WITH_HOURS_MISSING = Plural(
    "backtest.with_hours_missing",
    "For {count} part type, running hours are missing.",
    "For {count} part types, running hours are missing.",
)
TOTALS = Text(
    "backtest.totals",
    "Those with enough data ({tested}) predicted {predicted:whole} failures in all, and the log "
    "has {logged} for them.",
)
NOT_TESTED = Plural(
    "backtest.not_tested",
    "{count} part type could not be tested.",
    "{count} part types could not be tested.",
)
NO_RUNNING = Text("backtest.no_running", "The log has no running after the cut.")
NO_USABLE_RUNNING = Text(
    "backtest.no_usable_running",
    "The log has no running after the cut with which the life distribution can be compared.",
)
NO_DISTRIBUTION = Plural(
    "backtest.no_distribution",
    "Up to the cut there were no maker's life data, and no failure from which to fit a life "
    "distribution. {count} failure has been logged since.",
    "Up to the cut there were no maker's life data, and no failure from which to fit a life "
    "distribution. {count} failures have been logged since.",
)
ENTER_LIFE = Text("backtest.enter_life", "Enter the part's mean life.")
LATER_CUT_OR_ENTER_LIFE = Text(
    "backtest.later_cut_or_enter_life", "Choose a later date, or enter the part's mean life."
)
PREDICTED = Plural(
    "backtest.predicted",
    "{count} failure was logged, where the life distribution predicted {predicted:rounded} (95% "
    "range: {low} to {high}).",
    "{count} failures were logged, where the life distribution predicted {predicted:rounded} "
    "(95% range: {low} to {high}).",
)
HARDLY_ANY_PREDICTED = Plural(
    "backtest.hardly_any_predicted",
    "{count} failure was logged, where the life distribution predicted under 0.1 (95% range: "
    "{low} to {high}).",
    "{count} failures were logged, where the life distribution predicted under 0.1 (95% range: "
    "{low} to {high}).",
)
SMALL_DIFFERENCE = Text("backtest.small_difference", "The difference is too small to matter.")
TOO_LITTLE = Text(
    "backtest.too_little", "Even three times the predicted number would not stand out."
)
AGES_BELOW = Text(
    "backtest.ages_below",
    "Of the failures of known age, {seen} of {total} came below {young_h:rounded} h, where it "
    "expects {share:percent}.",
)
AGES_ABOVE = Text(
    "backtest.ages_above",
    "Of the failures of known age, {seen} of {total} came above {old_h:rounded} h, where it "
    "expects {share:percent}.",
)
AGES_BETWEEN = Text(
    "backtest.ages_between",
    "Of the failures of known age, {seen} of {total} came from {young_h:rounded} h to "
    "{old_h:rounded} h, where it expects half.",
)
AGES_OUTSIDE = Text(
    "backtest.ages_outside",
    "Of the failures of known age, {seen} of {total} came below {young_h:rounded} h or above "
    "{old_h:rounded} h, where it expects half.",
)
IF_TOO_MANY = Text(
    "backtest.if_too_many",
    "Do not lengthen its interval. Look for what changed: a batch of spares, fuel or oil, load, "
    "one ship, or fuller reporting.",
)
IF_TOO_FEW = Text(
    "backtest.if_too_few",
    "First check that failures are still being reported. If they are, the part lasts longer "
    "than predicted, and may be renewed too often.",
)
IF_TOO_YOUNG = Text(
    "backtest.if_too_young",
    "Renewing sooner will not prevent these. Look at the spares, the fitting and the running-in "
    "before you shorten the interval.",
)
IF_TOO_OLD = Text(
    "backtest.if_too_old",
    "It wears out more sharply than predicted. Do not lengthen its interval or postpone its "
    "renewal, and check that every renewal is logged.",
)
IF_YOUNG_AND_OLD = Text(
    "backtest.if_young_and_old",
    "That points to two kinds of failure, which one life distribution cannot describe. Read the "
    "causes of the early ones, and do not lengthen its interval.",
)
IF_BUNCHED = Text(
    "backtest.if_bunched",
    "That points to one cause that acts at a certain age. Read the causes, and consider an "
    "inspection or a renewal just before that age.",
)
IF_TO_WATCH = Text(
    "backtest.if_to_watch",
    "By chance alone this happens to about one part type in twenty. Look again when more is "
    "logged.",
)
IF_HOURS_MISSING = Text(
    "backtest.if_hours_missing",
    "Repeat the backtest with the hours interpolated, or choose a cut just after the meters "
    "were read.",
)
IF_NO_CONSTANT_RATE = Text(
    "backtest.if_no_constant_rate",
    "A constant rate was assumed because there was little data, and the part may well wear out. "
    "Do not lengthen its interval.",
)
IF_WORSENING = Text(
    "backtest.if_worsening",
    "It is getting worse faster than its past showed. Find the cause, or plan an overhaul.",
)
IF_REPAIRED_OFTEN = Text(
    "backtest.if_repaired_often",
    "That points to a period of trouble. Read the causes: one fault may have been repaired "
    "again and again.",
)
CORRECT_MAKERS_DATA = Text(
    "backtest.correct_makers_data", "Correct the maker's life data, which are still in use."
)
TRY_LATER_CUT = Text(
    "backtest.try_later_cut",
    "The whole log now gives it another kind of life distribution. Try a later date.",
)
BLENDED_TODAY = Text(
    "backtest.blended_today",
    "Today's life distribution includes these failures, but mixes them with the earlier ones.",
)
UNKNOWN_AGES = Plural(
    "backtest.unknown_ages",
    "{run_h:whole_hours} with {count} failure are left out, because the parts' ages are "
    "unknown. {installed_at_h:column} gives the age.",
    "{run_h:whole_hours} with {count} failures are left out, because the parts' ages are "
    "unknown. {installed_at_h:column} gives the age.",
)
GAP = Plural(
    "backtest.gap",
    "{run_h:whole_hours} with {count} failure are left out as a gap in the records.",
    "{run_h:whole_hours} with {count} failures are left out as a gap in the records.",
)
FOUND_EARLIER = Plural(
    "backtest.found_earlier",
    "{count} part that was found failed is not counted: by the life distribution, that many "
    "broke before the cut.",
    "{count} parts that were found failed are not counted: by the life distribution, that many "
    "broke before the cut.",
)
UNPLACED = Plural(
    "backtest.unplaced",
    "{count} failure is not counted: it is at age zero, or outside the hours on record.",
    "{count} failures are not counted: they are at age zero, or outside the hours on record.",
)
NO_POSITION = Plural(
    "backtest.no_position",
    "{count} failure has no position, and is counted against the oldest part on the machine.",
    "{count} failures have no position, and are counted against the oldest part on the machine.",
)
AGES_NOT_TESTED = Text("backtest.ages_not_tested", "So the ages are not tested.")
OLDER_THAN_FITTED = Text(
    "backtest.older_than_fitted",
    "Parts have since reached {reached_h:rounded} h; the fit saw none beyond {oldest_h:rounded} h.",
)
UNREAD_HOURS = Text(
    "backtest.unread_hours",
    "The fit missed {share:percent} of the running before the cut, because the hours were read "
    "only later. It therefore predicts too many failures.",
)
