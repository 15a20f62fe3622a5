from flask import Blueprint

blueprint = Blueprint("counting", __name__)
