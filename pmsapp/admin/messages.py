"""What is said of backups and of the demo."""

from pmsapp.i18n.message import Text

BACKUP_DAMAGED = Text(
    "admin.backup_damaged", "The backup {path} is damaged or incomplete. Use another."
)
IS_A_DATABASE = Text(
    "admin.is_a_database",
    "{path} is a database, not a backup. Use it with --db, or make a backup of it with 'pms "
    "backup'.",
)
NOT_A_BACKUP = Text("admin.not_a_backup", "{path} is not a backup made by 'pms backup'.")
BACKUP_TOO_NEW = Text(
    "admin.backup_too_new", "The backup {path} has format {format:plain}. Install the newer pmsapp."
)
BACKUP_LACKS_ROWS = Text(
    "admin.backup_lacks_rows",
    "The backup {path} does not have the rows that it should. Use another.",
)
BACKUP_NOT_SOUND = Text(
    "admin.backup_not_sound", "The backup {name} is not sound, so nothing was written."
)
DATABASE_NOT_SOUND = Text(
    "admin.database_not_sound", "The database {name} is not sound, so nothing was written."
)
TABLE_INCOMPLETE = Text(
    "admin.table_incomplete", "The table {table} is missing, or lacks a column."
)
TABLE_DIFFERS = Text(
    "admin.table_differs", "The table {table} is not as it should be: see '{column}'."
)
COPY_INCOMPLETE = Text(
    "admin.copy_incomplete", "The copy does not have all the rows, so it is not kept."
)
BACKUP_HOLDS_MORE = Text(
    "admin.backup_holds_more",
    "{path} holds more than {database} does, so it is kept. Check --db; then give another name, "
    "or add --overwrite.",
)
NOT_A_FILE_NAME = Text(
    "admin.not_a_file_name", "Cannot write {path}. Give a file's name, in a folder that exists."
)
NAME_IN_USE = Text("admin.name_in_use", "{path} is in use, and is not a backup. Give another name.")
NO_ROOM = Text("admin.no_room", "There is no room in {folder} for a copy of the database.")
NOT_EMPTY = Text(
    "admin.not_empty",
    "The database {database} is not empty. Give --db a new one, or stop the server and add "
    "--overwrite to replace it.",
)
CANNOT_KEEP_ASIDE = Text(
    "admin.cannot_keep_aside",
    "What it holds cannot be kept aside, so restore into an empty database.",
)
NOT_A_DATABASE = Text(
    "admin.not_a_database",
    "{path} is not a database. If it is your damaged one, move it away first.",
)
DEMO_NEEDS_EMPTY = Text(
    "admin.demo_needs_empty",
    "The database {database} is not empty, and the demo never touches real data. Leave out "
    "--db, or give it a new file.",
)
