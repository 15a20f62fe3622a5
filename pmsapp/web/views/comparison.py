from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("comparison", __name__, url_prefix="/comparison")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
