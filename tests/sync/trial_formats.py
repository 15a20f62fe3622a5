"""Two formats for trying the mechanism. The first lacks some of what is stored today."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

from pmsapp.sync import formats, held_back, inventory, packing, progress, streams, unpacking
from pmsapp.sync.formats.declaring import NewColumn, NewKind, NewRows, NewSettings


def without(format_, *names):
    """Return the format as number 1, less these tables, `table.column`s and settings."""
    tables = {
        table.name: replace(
            table,
            since=1,
            columns=tuple(
                replace(c, since=1) for c in table.columns if f"{table.name}.{c.name}" not in names
            ),
            content=tuple(name for name in table.content if f"{table.name}.{name}" not in names),
        )
        for table in format_.tables.values()
        if table.name not in names
    }
    settings = format_.settings.difference(names)
    return replace(format_, number=1, tables=tables, settings=settings, new_rows=())


FIRST = without(
    formats.newest(),
    *("work.note", "work.labour_h", "job.interval_months", "stock_count", "due_days"),
)
SECOND = FIRST.followed_by(
    NewColumn("work", "note:str?", affects_due=False),
    NewColumn("work", "labour_h:float?:0..1e9", affects_due=False),
    NewColumn("job", "interval_months:int?"),
    NewRows("job", lambda job: job.interval_h.is_(None)),
    NewRows("engine", lambda engine: engine.name == "Lifeboat"),
    NewRows("part_type", lambda part: part.name == "Davit"),
    NewRows("failure", lambda failure: failure.action == "repaired"),
    NewKind("stock_count", "ship_id:int part_id:int date:date on_hand:int:0..1e6"),
    NewSettings("due_days"),
)
OLD, NEW = (FIRST,), (FIRST, SECOND)


@contextmanager
def release_with(known):
    """Meanwhile the program knows only these formats, and no kind of entry that they lack."""
    with ExitStack() as stack:
        if known:
            stack.enter_context(patch.object(formats, "_FORMATS", known))
            kept = [stream for stream in streams.STREAMS if stream.name in known[-1].tables]
            entries = {name: stream for name, stream in streams.ENTRIES.items() if stream in kept}
            for module in held_back, inventory, packing, progress, unpacking:
                for name, value in ("STREAMS", kept), ("ENTRIES", entries):
                    if hasattr(module, name):
                        stack.enter_context(patch.object(module, name, value))
        yield
