import pytest
from argon2 import PasswordHasher
from argon2.profiles import CHEAPEST

from pmsapp.accounts import passwords


@pytest.fixture
def quick_hashes(monkeypatch):
    """Still Argon2, at its least cost: the limits take many guesses to reach."""
    monkeypatch.setattr(passwords, "_HASHER", PasswordHasher.from_parameters(CHEAPEST))
    # The hash that unknown names are checked against is kept, with the cost it was made at.
    passwords._decoy.cache_clear()
    yield
    passwords._decoy.cache_clear()
