"""What the register says about the ships, machines, parts and jobs that it is given."""

from pmsapp.i18n.message import Text

OFFICE_ONLY = Text(
    "register.office_only",
    "This is a ship's copy. Only the office changes the equipment, the schedules, the settings "
    "and the reviews. Ask the office for the change, and it will come with the next package.",
)

# Names that are not known
UNKNOWN_MODEL = Text("register.unknown_model", "There is no model '{name}'.")
UNKNOWN_ENGINE = Text("register.unknown_engine", "{ship} has no machine '{name}'.")
UNKNOWN_PART = Text("register.unknown_part", "The model {model} has no part '{name}'.")
UNKNOWN_JOB = Text("register.unknown_job", "The model {model} has no job '{name}'.")
UNKNOWN_PART_OF_ENGINE = Text(
    "register.unknown_part_of_engine", "The model of {engine} has no part '{name}'."
)
UNKNOWN_JOB_OF_ENGINE = Text(
    "register.unknown_job_of_engine", "The model of {engine} has no job '{name}'."
)
CORRECT_OR_ADD = Text(
    "register.correct_or_add", "Correct the name, or add it to the table '{table}'."
)
UNKNOWN_POSITION = Text(
    "register.unknown_position",
    "{engine} has no position {position:plain} of this part. Its highest is {highest:plain}. "
    "Correct the position, or raise the part's quantity.",
)

# Names that are taken
NAME_TAKEN = Text(
    "register.name_taken", "The name '{name}' is already in use. Choose another name."
)
NAME_TAKEN_BY_RETIRED = Text(
    "register.name_taken_by_retired",
    "The name '{name}' belongs to something that is retired. Choose another name.",
)
BAR_IN_JOB_NAME = Text(
    "register.bar_in_job_name", "Leave out the '|'. Files use it to separate the jobs in a list."
)
POSITION_TAKEN = Text(
    "register.position_taken", "The machine already has this position. Edit that one instead."
)

# Ships, models and machines
NOT_AN_IMO_NUMBER = Text(
    "register.not_an_imo_number",
    "'{imo}' is not an IMO number. Enter its seven digits, or leave it empty.",
)
IMO_CHECK_DIGIT = Text(
    "register.imo_check_digit",
    "IMO {imo} has a wrong check digit. Compare it with the ship's certificate.",
)
IMO_TAKEN = Text(
    "register.imo_taken", "IMO {imo} belongs to {ship}. Correct the number or the ship's name."
)
MODEL_IN_SERVICE = Text(
    "register.model_in_service",
    "{ship}, {engine} is of this model, and is still in service on that date. Retire the machine "
    "first.",
)
MODEL_WITHOUT_ENGINES = Text(
    "register.model_without_engines", "No machine is of the model '{model}'."
)
ENGINE_HAS_HISTORY = Text(
    "register.engine_has_history",
    "{engine} has history under another model. Correct the model, or retire this machine and add "
    "the new one under another name.",
)
MODEL_CHANGED = Text(
    "register.model_changed", "{engine} now has the parts and jobs of {model}, and no others."
)

# Parts and positions
SHAPE_NEEDS_SCALE = Text(
    "register.shape_needs_scale",
    "With {shape:column}, give {scale_h:column} or {mean_life_h:column} too.",
)
SCALE_NEEDS_SHAPE = Text(
    "register.scale_needs_shape",
    "With {scale_h:column}, give {shape:column} too. Or give {mean_life_h:column} alone.",
)
MEAN_LIFE_UNUSED = Text(
    "register.mean_life_unused",
    "This is not used, because {shape:column} and {scale_h:column} are given.",
)
POSITION_HAS_HISTORY = Text(
    "register.position_has_history",
    "Position {position:plain} of {part} has history. Keep the quantity, or first give that "
    "component a date in {retired:column}.",
)
BEYOND_QUANTITY = Text(
    "register.beyond_quantity",
    "Position {position:plain} is beyond the quantity of {part}, so it is added to {engine} alone.",
)
CIRCULAR_LINK = Text(
    "register.circular_link",
    "This leads back to '{name}' itself. Remove one of the links in the circle.",
)

# Jobs
JOB_NEEDS_INTERVAL = Text(
    "register.job_needs_interval",
    "A job needs an interval. Give {intervals:columns_or}.",
)
DAYS_AND_MONTHS = Text(
    "register.days_and_months", "A job has days or months, not both. Keep one of the two."
)
CALENDAR_REPLACED = Text(
    "register.calendar_replaced", "The interval of '{job}' changes from {before} to {after}."
)
LIMIT_BELOW_INTERVAL = Text(
    "register.limit_below_interval",
    "This is below {interval_h:column}. It only limits the advice; the maker's interval still "
    "applies.",
)
JOB_HAS_HISTORY = Text(
    "register.job_has_history",
    "'{job}' has history on another part. Each job of a model needs a name of its own, so give "
    "this one another name.",
)
JOB_MAY_BE_SIGNED_OFF = Text(
    "register.job_may_be_signed_off",
    "A ship with her own copy may have signed off '{job}' on its present part. Retire this job, "
    "and add it again under another name.",
)
