from flask import Blueprint, abort

from pmsapp.web.access import Need, allow

blueprint = Blueprint("wear", __name__, url_prefix="/wear")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    abort(404)
