"""What an import says of its files, sheets, columns and rows.

The names of tables are those that files use, in every language.
"""

from pmsapp.i18n.message import Text

# Progress

READING = Text("import.reading", "Reading {file}")
COMPARING = Text("import.comparing", "Comparing with what is stored")
SAVING = Text("import.saving", "Saving")
CHECKING_HOURS = Text("import.checking_hours", "Checking the hours")

# Files and folders

NO_SUCH_PATH = Text("import.no_such_path", "There is no such file or folder.")
NO_TABLE_IN_FOLDER = Text(
    "import.no_table_in_folder",
    "No file in this folder is named after a table, as hours.csv is. Give other files by their "
    "own paths.",
)
FILE_MISNAMED = Text("import.file_misnamed", "No table has this name. Rename the file.")
FILE_LEFT_OUT = Text(
    "import.file_left_out",
    "No table has this name, so the file is left out. To import it, give it by its own path.",
)

# Which table a sheet holds

TABLES_ARE = Text("import.tables_are", "The tables are {tables}.")
SHEET_HIDDEN = Text("import.sheet_hidden", "This sheet is hidden, so it is left out.")
OTHER_SHEET_HAS_TABLE = Text(
    "import.other_sheet_has_table", "Another sheet is called {table}, so this one is left out."
)
NO_TABLE_RECOGNISED = Text(
    "import.no_table_recognised", "No table is recognised in this sheet, so it is left out."
)
TO_IMPORT_SHEET = Text(
    "import.to_import_sheet", "To import it, say what it holds with {table:option}."
)
TABLE_UNCLEAR = Text("import.table_unclear", "The columns do not show which table this is.")
NAME_THE_FILE = Text(
    "import.name_the_file", "Name the file after its table, or say which with {table:option}."
)
NAME_THE_SHEET = Text(
    "import.name_the_sheet", "Name the sheet after its table, or say which with {table:option}."
)
READINGS_ARE_HOURS = Text(
    "import.readings_are_hours",
    "Meter readings with a column for each machine belong to the table hours.",
)
TAKEN_FOR_HOURS = Text(
    "import.taken_for_hours",
    "The figures are taken to be running hours, because the columns are named after machines.",
)
NO_ROWS = Text("import.no_rows", "No sheet has any rows of a table.")

# Columns

NO_HEADER = Text(
    "import.no_header",
    "No row names a column of the table {table}, such as '{example}'. Add a header, or say what "
    "the columns are with {column:option}.",
)
COLUMN_MISSING = Text(
    "import.column_missing",
    "This column is missing. Add it to the header, or say which column it is with {column:option}.",
)
OWNER_COLUMN_MISSING = Text(
    "import.owner_column_missing",
    "This column is missing. Add it to the header, or give one name for all rows with "
    "{owner:option}.",
)
COLUMN_TWICE = Text(
    "import.column_twice",
    "Two columns are read as {name}. Keep one, or leave one out with {column:option}.",
)
CHOSEN_COLUMN_UNKNOWN = Text(
    "import.chosen_column_unknown",
    "The table {table} has no column '{name}'. Correct {column:option}.",
)
COLUMN_MISSPELT = Text(
    "import.column_misspelt",
    "The table {table} has no such column. {suggestion} Rename it, or say what it is with "
    "{column:option}.",
)
COLUMN_LEFT_OUT = Text(
    "import.column_left_out", "The table {table} has no such column, so it is not imported."
)

# A column for each machine

COLUMN_FOR_EACH_MACHINE = Text(
    "import.column_for_each_machine", "Each machine has a column of its own."
)
MACHINE_TWICE = Text(
    "import.machine_twice",
    "The column {title} is also for {engine}. Keep one, or leave one out with {column:option}.",
)
NO_SUCH_MACHINE = Text("import.no_such_machine", "{ship} has no machine '{engine}'.")
FIX_MACHINE_TITLE = Text(
    "import.fix_machine_title",
    "Correct the title, or add the machine. Or use {column:option} to name the machine, or to "
    "leave the column out.",
)
NO_DATE_OR_READINGS = Text(
    "import.no_date_or_readings",
    "'{cell}' is not a date and the row has no readings, so it is left out.",
)

# Rows

HEADER_IN_ROW = Text("import.header_in_row", "The columns are named in row {row:plain}.")
HEADER_IN_TWO_ROWS = Text(
    "import.header_in_two_rows", "The columns are named in rows {first:plain} and {last:plain}."
)
UNITS_IN_ROW = Text("import.units_in_row", "Row {row:plain} holds the units.")
ABOVE_HEADER = Text("import.above_header", "This row is above the header, so it is left out.")
TOTALS_LEFT_OUT = Text("import.totals_left_out", "This row of totals is left out.")
ALONE_IN_ROW = Text("import.alone_in_row", "'{cell}' is alone in its row, so it is left out.")
ROW_TOO_LONG = Text(
    "import.row_too_long",
    "This row has more cells than the header: {cells} and not {titles}. Put quotes around any "
    "cell that holds a {separator}, and write 1500 without a separator.",
)

# The ship, machine or model of a sheet that has no column for it

OWNER_IS = {
    "ship": Text("import.ship_is", "The ship is taken to be {name}."),
    "engine": Text("import.machine_is", "The machine is taken to be {name}."),
    "model": Text("import.model_is", "The model is taken to be {name}."),
}
OWNER_FROM_ROW = {
    "ship": Text("import.ship_from_row", "From row {row:plain} on, the ship is {name}."),
    "engine": Text("import.machine_from_row", "From row {row:plain} on, the machine is {name}."),
    "model": Text("import.model_from_row", "From row {row:plain} on, the model is {name}."),
}
TAKEN_FROM = {
    "title": Text("import.taken_from_title", "This comes from the title."),
    "sheet": Text("import.taken_from_sheet", "This comes from the name of the sheet."),
    "file": Text("import.taken_from_file", "This comes from the name of the file."),
}
BUT_NAMED_IN = {
    "title": Text("import.but_title_has", "But the title has '{name}'."),
    "sheet": Text("import.but_sheet_has", "But the name of the sheet has '{name}'."),
    "file": Text("import.but_file_has", "But the name of the file has '{name}'."),
}
OPTION_SAYS = Text("import.option_says", "You gave '{name}' for {owner:option}.")
CORRECT_ONE = Text("import.correct_one", "Correct one of them.")
TITLE_AND_SHEET_DIFFER = Text(
    "import.title_and_sheet_differ",
    "The title has '{title}', but the name of the sheet has '{sheet}'. Correct one of them, or "
    "say which is right with {owner:option}.",
)
ONLY_FILE_NAMES_OWNER = Text(
    "import.only_file_names_owner", "Only the name of the file says that this sheet is for {name}."
)
OWN_COLUMN_USED = Text(
    "import.own_column_used",
    "This has its own column {owner:column}, so {owner:option} is not used for it.",
)
OPTION_NOT_USED_BELOW = Text(
    "import.option_not_used_below", "For these rows, {owner:option} is not used."
)
TITLE_NOT_IN_ROWS = Text(
    "import.title_not_in_rows",
    "The title has '{name}', but no row has that in the column {owner:column}. The names in the "
    "rows are used.",
)
