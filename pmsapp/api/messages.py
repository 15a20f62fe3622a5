"""Why a request is refused. What is wrong with one entry is in pmsapp/saving."""

from pmsapp.i18n.message import Plural, Text

NO_TOKEN = Text("api.no_token", "Send the header 'Authorization: Bearer TOKEN'.")
UNKNOWN_TOKEN = Text(
    "api.unknown_token", "This token is unknown or revoked. Ask the office for a new one."
)
OTHER_SHIP = Text("api.other_ship", "This token is only for {ship}.")
FEED_KEY = Text(
    "api.feed_key", "A feed's key opens only /export/schedule. Ask the office for a token."
)
SIGN_IN = Text("api.sign_in", "Sign in first.")
TOO_OFTEN = Plural(
    "api.too_often",
    "The limit is {count} request a minute. Send again in {seconds} s, or send several entries "
    "in one batch.",
    "The limit is {count} requests a minute. Send again in {seconds} s, or send several entries "
    "in one batch.",
)

UNKNOWN_PARAMETER = Text("api.unknown_parameter", "This list takes only {names}.")
WRONG_PARAMETER = Text("api.wrong_parameter", "This value is not allowed. {cause}.")
NOT_JSON = Text(
    "api.not_json", "The body is not JSON: {cause} at line {line:plain}, column {place:plain}."
)
UNREADABLE = Text("api.unreadable", "The body is not JSON in UTF-8, or is nested too deeply.")
KEY_REPEATED = Text("api.key_repeated", "The key {key} is given twice, with different values.")
NOT_AN_OBJECT = Text("api.not_an_object", "Send one JSON object. Send several entries to /batch.")
NOT_A_LIST = Text("api.not_a_list", "This must be a list of entries.")
BATCH_TOO_LONG = Plural(
    "api.batch_too_long",
    "A batch takes at most {count} entry. Nothing was saved.",
    "A batch takes at most {count} entries. Nothing was saved.",
)
TOO_LARGE = Text("api.too_large", "The limit here is {megabytes} MB. Nothing was saved.")

NOT_FOUND = Text("api.not_found", "There is nothing at this address.")
WRONG_METHOD = Text("api.wrong_method", "This address does not take this method.")
REFUSED = Text("api.refused", "The request was refused. {cause}")
OWN_FAULT = Text("api.own_fault", "The program has a fault. It is safe to send this again.")
NO_DATABASE = Text(
    "api.no_database", "The office's database cannot be used just now. Send this again later."
)

IN_FIELD = Text("api.in_field", "{name}: {fault}")
MISSING = Text("api.missing", "This is missing. Give the {name:column}.")
ASK_THE_OFFICE = Text("api.ask_the_office", "Correct the name, or ask the office to add it.")
