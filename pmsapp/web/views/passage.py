from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("passage", __name__, url_prefix="/due/passage")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
