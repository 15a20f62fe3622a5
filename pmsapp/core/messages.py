"""What the database tells its user when it cannot be opened, used or upgraded."""

from pmsapp.i18n.message import Text

# Connecting and writing
BAD_LOCATION = Text(
    "database.bad_location",
    "The database must be the path of a SQLite file, or a URL such as "
    "postgresql://user:password@host/name.",
)
NO_DRIVER = Text("database.no_driver", "PostgreSQL needs its driver. Install it with: {command}")
UNUSABLE = Text("database.unusable", "Cannot use the database {database}: {cause}.")
LOCKED = Text("database.locked", "The database {database} is locked.")
FILE_GONE = Text("database.file_gone", "The database {database} is no longer there.")
FILE_DAMAGED = Text(
    "database.file_damaged", "Cannot use the database {database}, because the file is damaged."
)
BUSY = Text("database.busy", "Another writer is keeping it busy. Try again later.")
DISK_FULL = Text("database.disk_full", "Make room on its disk, and try again.")
DISK_MAY_BE_FULL = Text(
    "database.disk_may_be_full", "Its disk may be full. Make room, and try again."
)
DAMAGED = Text("database.damaged", "It is damaged. Restore a backup.")
READ_ONLY = Text(
    "database.read_only", "It is read-only, so it may be a standby server. Check its address."
)
CONNECTION_LOST = Text(
    "database.connection_lost", "The connection was lost. Try again when the database is back."
)
COPY_LOCKED = Text(
    "database.copy_locked",
    "Cannot copy {source} to {target}, because another program keeps one of them locked.",
)
LOCK_UNUSABLE = Text("database.lock_unusable", "Cannot use {path}: {cause}.")
SERVER_RUNNING = Text(
    "database.server_running",
    "A server is running on {database}. Stop it first. Nothing was changed.",
)

# The format
NO_DATABASE = Text(
    "database.no_database",
    "There is no fleet database at {database}. Check {db:option}, or create one with 'pms init' "
    "or 'pms import'.",
)
FOREIGN_TABLES = Text(
    "database.foreign_tables",
    "{database} holds another program's tables. Give {db:option} a new file or an empty database.",
)
TOO_OLD = Text(
    "database.too_old",
    "The database {database} is older than this program (format {version}, not {current}). Run "
    "'pms upgrade'.",
)
TOO_NEW = Text(
    "database.too_new",
    "The database {database} is newer than this program (format {version}, not {current}). "
    "Install the newer pmsapp.",
)
CANNOT_COPY_ASIDE = Text(
    "database.cannot_copy_aside",
    "Cannot copy the database to {path}: {cause}. It is unchanged. The copy needs {size:size} of "
    "room.",
)
UPGRADE_UNDONE = Text(
    "database.upgrade_undone", "The upgrade was undone. {fault} Restore a sound copy."
)
DANGLING_REFERENCE = Text(
    "database.dangling_reference",
    "Row {row:plain} of the table {table} refers to a row that the table {parent} does not have.",
)
DAMAGE_FOUND = Text("database.damage_found", "The file is damaged: {finding}.")
