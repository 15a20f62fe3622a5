"""Planned maintenance for ship fleets.

The public interface is the `pms` command with its JSON keys, the import tables and the routes.
Every Python module in this package is internal and may change in any release.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
