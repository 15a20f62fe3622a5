"""The PDF reports: a ship's maintenance record, and the case for changing an interval."""

from flask import Blueprint

blueprint = Blueprint("papers", __name__)
