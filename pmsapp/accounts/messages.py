"""What is said of users, passwords, tokens and feeds."""

from pmsapp.i18n.message import Plural, Text

BAD_NAME = Text("accounts.bad_name", "Enter a name of up to {longest} printable characters.")
NO_SUCH_SHIP = Text("accounts.no_such_ship", "There is no ship '{name}'.")
NO_SUCH_USER = Text("accounts.no_such_user", "There is no user '{name}'.")
USER_EXISTS = Text("accounts.user_exists", "There is already a user '{name}'. Choose another name.")
ONLY_ADMIN = Text("accounts.only_admin", "This is the only admin. Make another one first.")
NO_SUCH_ROLE = Text("accounts.no_such_role", "The role must be {roles:or}.")
ROLE_HAS_NO_SHIP = Text(
    "accounts.role_has_no_ship", "Only the ship role is tied to a ship. Leave the ship out."
)
ROLE_NEEDS_SHIP = Text("accounts.role_needs_ship", "The ship role needs its ship.")
PASSWORD_LENGTH = Text(
    "accounts.password_length", "A password needs {shortest} to {longest} characters."
)
PASSWORD_TOO_EASY = Text(
    "accounts.password_too_easy", "This password is too easy to guess. Use a few words."
)
WRONG_PASSWORD = Text("accounts.wrong_password", "The name or the password is wrong.")
TOO_MANY_GUESSES = Plural(
    "accounts.too_many_guesses",
    "Too many wrong passwords. Try again in {count} minute.",
    "Too many wrong passwords. Try again in {count} minutes.",
)
NO_SUCH_TOKEN = Text("accounts.no_such_token", "There is no token number {number:plain}.")
NO_SUCH_FEED = Text("accounts.no_such_feed", "There is no feed number {number:plain}.")
SHIP_HAS_TOKEN = Text(
    "accounts.ship_has_token", "This ship has a token '{name}'. Revoke it, or use another name."
)
SHIP_HAS_FEED = Text(
    "accounts.ship_has_feed", "This ship has a feed '{name}'. Revoke it, or use another name."
)
FLEET_HAS_FEED = Text(
    "accounts.fleet_has_feed", "The fleet has a feed '{name}'. Revoke it, or use another name."
)
