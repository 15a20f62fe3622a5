from tests.exports.schedule.fleet import fill
from tests.office import filled_once

fleet = filled_once(fill)
