"""Why a cell is refused, and how a column was read."""

from pmsapp.i18n.message import Text

FORMULA_FAILED = Text(
    "cell.formula_failed",
    "'{cell}' is the error of a formula, not a value. Fix the formula and save the file.",
)
FORMULA_WITHOUT_VALUE = Text(
    "cell.formula_without_value",
    "This formula was saved without its value. Open the file in a spreadsheet, recalculate it and "
    "save it.",
)
NOT_YES_OR_NO = Text("cell.not_yes_or_no", "'{cell}' is neither yes nor no. Write one of them.")
TICK_UNCLEAR = Text(
    "cell.tick_unclear",
    "'{cell}' is a tick, but in this column an empty cell also means yes. Write yes or no in each "
    "cell.",
)
ABOUT_COLUMN = Text("cell.about_column", "Column {title}: {text}")

# Numbers

NOT_A_NUMBER = Text(
    "cell.not_a_number", "'{cell}' is not a number. Write only digits, such as 1500 or 10.4."
)
DATE_FOR_NUMBER = Text(
    "cell.date_for_number",
    "'{cell}' is a date, not a number. Format the cell as a number, or as [h]:mm, and type it "
    "again.",
)
TIME_FOR_NUMBER = Text(
    "cell.time_for_number", "'{cell}' is a time, not a number. Format the cell as a number."
)
WHICH_DECIMAL_MARK = Text(
    "cell.which_decimal_mark",
    "'{cell}' could be a decimal or thousands. Write it without the separator, or set "
    "{decimal:option} to point or comma.",
)
DECIMAL_OR_THOUSANDS = Text(
    "cell.decimal_or_thousands",
    "'{cell}' could be a decimal or thousands. Write it without the separator, or add a 0 if it "
    "is a decimal.",
)
OTHER_DECIMAL_MARK = Text(
    "cell.other_decimal_mark",
    "'{cell}' does not use the decimal mark '{mark}'. Correct it, or change {decimal:option}.",
)
OTHER_CURRENCY = Text(
    "cell.other_currency",
    "'{cell}' is not in {currency}, as the amounts above it are. Convert them all to the fleet's "
    "currency.",
)
CURRENCY_NOT_CONVERTED = Text(
    "cell.currency_not_converted",
    "Amounts in {currency} are taken to be in the fleet's currency. They are not converted.",
)
NUMBER_READ_AS = Text("cell.number_read_as", "'{cell}' is read as {number:exact}.")

# Dates

ORDER_NAMES = {
    "day-first": Text("cell.day_first", "day-first"),
    "month-first": Text("cell.month_first", "month-first"),
    "year-first": Text("cell.year_first", "year-first"),
}
NOT_A_DATE = Text(
    "cell.not_a_date", "'{cell}' is not a date. Write year, month and day, as in 2025-11-03."
)
ONLY_IF_YEAR_FIRST = Text(
    "cell.only_if_year_first",
    "'{cell}' is a date only if the year comes first. Correct it, or set {dates:option} to "
    "{order}.",
)
OTHER_DATE_ORDER = Text(
    "cell.other_date_order",
    "'{cell}' is not a date in the order {order}. Correct it, or change {dates:option}.",
)
WHICH_DATE_ORDER = Text(
    "cell.which_date_order",
    "'{cell}' could be more than one date. Write it as in 2025-11-03, or set {dates:option} to "
    "{orders:or}.",
)
MIXED_DATE_ORDERS = Text(
    "cell.mixed_date_orders",
    "'{cell}' could be more than one date, and this column mixes the orders of day and month. "
    "Write all its dates in the same way.",
)
DAY_AND_MONTH_SWAPPED = Text(
    "cell.day_and_month_swapped",
    "'{cell}' is text, but other cells in this column are real dates. A spreadsheet that expected "
    "the other order has probably swapped day and month in those cells. Check them, and make "
    "every cell a real date.",
)
DATE_READ_AS = Text("cell.date_read_as", "'{cell}' is read as {day} ({order}).")
DAY_NUMBER = Text("cell.day_number", "'{cell}' is read as a spreadsheet's day number: {day}.")
