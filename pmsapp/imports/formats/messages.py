"""Why a file cannot be read, and what kind of file it was found to be."""

from pmsapp.i18n.message import Text

# Limits

FILE_TOO_LARGE = Text(
    "file.too_large", "This file is larger than {largest:size}. Import it in parts."
)
UNPACKS_TOO_LARGE = Text(
    "file.unpacks_too_large",
    "This workbook unpacks to {size:size}, and the limit is {largest:size}. Import it in parts, "
    "or as CSV.",
)
TOO_MANY_ROWS = Text("file.too_many_rows", "This has more than {most} rows. Import it in parts.")
TOO_MANY_ROWS_TOGETHER = Text(
    "file.too_many_rows_together",
    "With this file the import has more than {most} rows. Import fewer files at a time.",
)
TOO_MANY_COLUMNS = Text(
    "file.too_many_columns", "This has more than {most} columns. Delete those that are not needed."
)
TOO_MANY_CELLS = Text(
    "file.too_many_cells",
    "This has more than {most} cells (rows: {rows}, columns: {columns}). Delete any cells that "
    "are far from the table, or import it in parts.",
)
GAP_TOO_LONG = Text(
    "file.gap_too_long",
    "This row comes after more than {most} empty rows. Delete it, or delete the empty rows.",
)

# Any file

CANNOT_READ = Text("file.cannot_read", "The file cannot be read: {cause}.")
EMPTY = Text("file.empty", "The file is empty. It needs a row that names the columns.")

# Text files

NOT_A_TABLE = Text(
    "file.not_a_table", "This is not a table that can be read. Save it as CSV, xlsx, xls or ods."
)
NOT_PLAIN_TEXT = Text(
    "file.not_plain_text", "This is not plain text. Save it as CSV, xlsx, xls or ods."
)
BAD_QUOTES = Text(
    "file.bad_quotes", "This row cannot be read ({cause}). Check its quotation marks."
)
NOT_IN_ENCODING = Text(
    "file.not_in_encoding",
    "This row is not {encoding} text. Type it again, or save the file as 'CSV UTF-8'.",
)
WORD_IN_CODE_PAGE = Text("file.word_in_code_page", "In {encoding} a word reads '{word}'.")
WHICH_CODE_PAGE = Text(
    "file.which_code_page",
    "The text is not UTF-8, and its code page is not clear. {readings} Save the file as "
    "'CSV UTF-8', or name the code page with {encoding:option}.",
)
CODE_PAGE_RECOGNISED = Text(
    "file.code_page_recognised",
    "The text is read as {page}, which gives the word '{word}'. If that is wrong, name the code "
    "page with {encoding:option}.",
)
READ_AS_TEXT = {
    ",": Text("file.read_with_commas", "It is read as {encoding} text, separated by commas."),
    ";": Text(
        "file.read_with_semicolons", "It is read as {encoding} text, separated by semicolons."
    ),
    "\t": Text("file.read_with_tabs", "It is read as {encoding} text, separated by tabs."),
    "|": Text("file.read_with_bars", "It is read as {encoding} text, separated by bars."),
}

# Workbooks

READ_AS_SHEET = Text("file.read_as_sheet", "It is read as a sheet of a workbook.")
HAS_PASSWORD = Text("file.has_password", "The workbook has a password. Save a copy without one.")
NOT_A_WORKBOOK = Text(
    "file.not_a_workbook",
    "This is not an xlsx or ods workbook. Save it as one. If it is an archive, unpack it.",
)
DAMAGED = Text(
    "file.damaged",
    "This is a damaged workbook, or another kind of file. Save it again as xlsx. ({cause})",
)
