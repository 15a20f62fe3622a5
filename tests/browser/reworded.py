"""`pms`, with every marked text reworded as it is in the tests' own process."""

from types import SimpleNamespace

from pmsapp.cli.main import pms
from tests.wording import reword


def run():
    reword(SimpleNamespace(setattr=setattr))
    pms(prog_name="pms")


if __name__ == "__main__":
    run()
