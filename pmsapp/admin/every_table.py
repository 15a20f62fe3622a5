"""Importing this puts every package's tables into `Base.metadata`."""

import pmsapp.accounts.models
import pmsapp.fleet.models
import pmsapp.logbook.kinds
import pmsapp.register.models
import pmsapp.sync.models  # noqa: F401
