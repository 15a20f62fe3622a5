"""The `pms` command: parse, call one service function, show.

Commands import the services inside their bodies, so that `pms --help` loads no pandas or scipy.
"""
