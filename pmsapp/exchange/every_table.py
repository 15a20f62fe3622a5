"""Importing this puts every package's tables into `Base.metadata`."""

import pmsapp.accounts.models
import pmsapp.exchange.models
import pmsapp.logbook.models
import pmsapp.planning.models
import pmsapp.register.models  # noqa: F401
