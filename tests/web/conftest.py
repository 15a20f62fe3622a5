import pytest
from argon2 import PasswordHasher
from argon2.profiles import CHEAPEST
from jinja2 import BytecodeCache
from werkzeug.routing import Rule

from tests.web.visitor import Site


class _Compiled(BytecodeCache):
    """Each test has its own application, which would compile the templates again."""

    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get(bucket.key)

    def dump_bytecode(self, bucket):
        self._code[bucket.key] = bucket.code


_COMPILED = _Compiled()
_BUILDERS = {}
_compile_builder = Rule._compile_builder


def _builder_once(rule, append_unknown=True):
    """Likewise the function that builds each address, which is most of making an application."""
    key = rule.rule, repr(rule.defaults), append_unknown
    if key not in _BUILDERS:
        _BUILDERS[key] = _compile_builder(rule, append_unknown)
    return _BUILDERS[key]


@pytest.fixture
def quick_hashes(monkeypatch):
    """Still Argon2, at its least cost. The tests of the accounts use the real one."""
    monkeypatch.setattr(
        "pmsapp.accounts.passwords._HASHER", PasswordHasher.from_parameters(CHEAPEST)
    )


@pytest.fixture
def site(office, quick_hashes, monkeypatch):
    monkeypatch.setattr(Rule, "_compile_builder", _builder_once)
    made = Site(office)
    made.app.jinja_env.bytecode_cache = _COMPILED
    return made
