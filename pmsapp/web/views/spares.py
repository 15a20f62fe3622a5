from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("spares", __name__, url_prefix="/spares")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
