from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("restoration", __name__, url_prefix="/restoration")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
