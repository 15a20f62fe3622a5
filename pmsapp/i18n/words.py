"""Numbers and lists as they read in a sentence."""

from collections.abc import Iterable
from itertools import groupby


def number(value: float) -> str:
    """30,146 or 10.4: thousands grouped, and up to two decimals where there are any."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def figure(value: float) -> str:
    """For a table: fewer decimals the larger the number, and never a small one shown as 0."""
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}" if abs(value) >= 1e-4 else "<0.0001" if value > 0 else "0"
    return number(round(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 100 else 2) + 0)


def rounded(value: float) -> str:
    """To two figures, for an estimate in a sentence: 9,000 or 0.35."""
    return figure(float(f"{value:.2g}"))


def span(low: float, high: float) -> str:
    """The range of an estimate, to two figures."""
    ends = [rounded(low), rounded(high)]
    return f"about {ends[0]}" if ends[0] == ends[1] else " to ".join(ends)


def chance(share: float) -> str:
    """To a whole percent, and never certain or impossible."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def hours(value: float) -> str:
    return f"{number(value)} h"


def size(bytes_: int) -> str:
    return f"{bytes_ / 1e3:.1f} kB" if bytes_ < 1e6 else f"{bytes_ / 1e6:,.1f} MB"


def count(how_many: int, one: str, many: str | None = None) -> str:
    return f"{how_many:,} {one if how_many == 1 else many or one + 's'}"


def listing(items: Iterable[str], last: str = "and") -> str:
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def some_of(names: list[str], most: int = 4) -> str:
    """The first few, and a count of the others if there are several."""
    others = names[most:]
    return listing([*names[:most], f"{len(others)} others"] if others[1:] else names)


def ranges(positions: Iterable[int]) -> str:
    """1, 2, 3, 5 as a range and a number."""
    numbered = enumerate(sorted(set(positions)))
    runs = [[n for _, n in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}\N{EN DASH}{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def sentences(*parts: str | None) -> str:
    return " ".join(part for part in parts if part)
