from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("resource", __name__, url_prefix="/resource")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
