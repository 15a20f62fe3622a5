"""Work that every test would otherwise repeat, and that none of them is about."""

from argon2 import PasswordHasher
from argon2.profiles import CHEAPEST
from flask import Flask
from jinja2 import BytecodeCache
from werkzeug.routing import Rule

from pmsapp.accounts import passwords

FULL_COST_HASHER = passwords._HASHER


class _Compiled(BytecodeCache):
    """Each test has its own application, which would compile the templates again."""

    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get(bucket.key)

    def dump_bytecode(self, bucket):
        self._code[bucket.key] = bucket.code


_BUILDERS = {}
_compile_builder = Rule._compile_builder


def _builder_once(rule, append_unknown=True):
    """Likewise the function that builds each address, which is most of making an application."""
    key = rule.rule, repr(rule.defaults), append_unknown
    if key not in _BUILDERS:
        _BUILDERS[key] = _compile_builder(rule, append_unknown)
    return _BUILDERS[key]


def take_shortcuts(patch):
    """In this process only: a server that a test starts runs as its user's would."""
    patch.setattr(Flask, "jinja_options", {"bytecode_cache": _Compiled()})
    patch.setattr(Rule, "_compile_builder", _builder_once)
    # Still Argon2, at its least cost.
    patch.setattr(passwords, "_HASHER", PasswordHasher.from_parameters(CHEAPEST))
