"""Declaring the columns of a frame that one package gives to another.

    class EngineState(Row, index="engine_id"):
        engine_id: int
        total_h: float | None
        '''Missing before the first reading.'''

    def engine_states(fleet: Fleet) -> Frame[EngineState]:
        return EngineState.frame(found)

One declaration serves three times: `frame` keeps just these columns, the tests check each such
frame against it with pandera, and `rows` gives typed rows for a template.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from types import NoneType
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform, get_args, get_type_hints

import pandas as pd
from typing_extensions import TypeAliasType

from pmsapp.core.frames import Arrays, frame_of, plain

_Declared = TypeVar("_Declared")
Frame = TypeAliasType("Frame", pd.DataFrame, type_params=(_Declared,))
"""A DataFrame with the columns of this `Row`."""

WATCHERS: list[Callable[[type["Row"], pd.DataFrame], None]] = []
"""Each is shown every declared frame as it is made. Only the tests add one."""


@dataclass_transform(kw_only_default=False, frozen_default=True)
class Row:
    """A column's type is that of its plain value. `| None` allows a missing one."""

    INDEX: ClassVar[str | None] = None
    """The declared column that the frame has as its index."""

    def __init_subclass__(cls, index: str | None = None) -> None:
        cls.INDEX = index or cls.INDEX
        dataclass(frozen=True, eq=False, repr=False)(cls)

    @classmethod
    @cache
    def columns(cls) -> list[str]:
        return [each.name for each in fields(cls) if each.name != cls.INDEX]  # type: ignore[arg-type]

    @classmethod
    @cache
    def types(cls) -> dict[str, Any]:
        hints = get_type_hints(cls)
        return {each.name: hints[each.name] for each in fields(cls)}  # type: ignore[arg-type]

    @classmethod
    def frame(
        cls, found: pd.DataFrame | Arrays, index: "pd.Index[Any] | None" = None
    ) -> Frame[Self]:
        """Return the declared columns, without the working ones. `index` is for plain arrays."""
        names = cls.columns()
        if isinstance(found, dict):
            frame = frame_of({name: found[name] for name in names}, index)
        else:
            frame = found if found.columns.tolist() == names else found[names]
        for watch in WATCHERS:
            watch(cls, frame)
        return frame

    @classmethod
    def rows(cls, frame: pd.DataFrame) -> list[Self]:
        """Return typed rows, with None for anything missing or infinite."""
        if not len(frame):
            return []
        columns = []
        for name, kind in cls.types().items():
            cells = frame.index.tolist() if name == cls.INDEX else plain(frame[name])
            if get_args(kind) == (int, NoneType):
                # A frame holds whole numbers with gaps as floats.
                cells = [cell if cell is None else int(cell) for cell in cells]
            columns.append(cells)
        return list(map(cls, *columns))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"
