"""Adding and changing register rows from a batch."""

from collections.abc import Iterable

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import insert_frame, read_table
from pmsapp.core.db import Base
from pmsapp.core.frames import cells_at, differing_rows, find_rows, look_up, records
from pmsapp.register.names import name_keys


class Upsert:
    """Pairs a batch's rows with the stored ones.

    A column that the batch lacks keeps its stored value, so rules see each row as it will stand.
    An empty cell in a column that it has clears the value.
    """

    def __init__(
        self, session: Session, model: type[Base], batch: Batch, naming: str, scope: list[str]
    ) -> None:
        self._session, self._model, self._batch = session, model, batch
        named = hasattr(model, "name")
        self._naming = naming if named else None
        self._key = [*scope, "name_key" if named else naming]
        if named:
            batch.rows["name"] = batch.rows[naming]
            batch.rows["name_key"] = name_keys(batch.rows[naming])
        self._drop_refused()
        batch.refuse_repeats(self._key, naming)
        batch.drop_refused()
        self.stored = read_table(session, model)
        self._before = look_up(batch.rows, self.stored, self._key)
        known = self._before["id"].notna()
        self._all_new = not known.any()
        for spec in () if self._all_new else batch.table.fields:
            if spec.name not in batch.given and spec.name in self._before:
                column = batch.rows[spec.name]
                kept = self._before[spec.name].where(known, column)
                batch.rows[spec.name] = kept.astype(bool) if column.dtype == bool else kept
        batch.rows["id"] = self._before["id"]
        self._unchanged: set[int] = set()

    @property
    def before(self) -> pd.DataFrame:  # any columns
        """The stored row beside each of the batch's; empty for a new one."""
        index = self._batch.rows.index
        return self._before if index.equals(self._before.index) else self._before.loc[index]

    def changing(self, *columns: str) -> "pd.Series[bool]":
        before = self.before
        if self._all_new:
            return pd.Series(False, before.index)
        return before["id"].notna() & differing_rows(self._batch.rows, before, list(columns))

    def save(self) -> None:
        """Write the rows, and give each its `id`."""
        self._drop_refused()
        batch = self._batch
        columns = [name for name in self.stored.columns if name in batch.rows]
        new = batch.rows["id"].isna()
        changed = self.changing(*columns)
        insert_frame(self._session, self._model, batch.rows[new].drop(columns="id"))
        if changed.any():
            whole = {name: "int64" for name in columns if self.stored[name].dtype == "int64"}
            updates = records(batch.rows.loc[changed, columns].astype(whole))
            self._session.execute(sa.update(self._model), updates)
        self.stored = read_table(self._session, self._model)
        batch.rows["id"] = cells_at(
            self.stored["id"], find_rows(batch.rows, self.stored, self._key)
        )
        self._unchanged = set(batch.rows.index[~new & ~changed])
        batch.tally.added += int(new.sum())
        batch.tally.changed += int(changed.sum())
        batch.tally.unchanged += len(self._unchanged)

    def count_as_changed(self, row_numbers: Iterable[int]) -> None:
        """For links between rows, which can be written only once all of them are saved."""
        relinked = len(self._unchanged.intersection(row_numbers))
        self._batch.tally.changed += relinked
        self._batch.tally.unchanged -= relinked

    def _drop_refused(self) -> None:
        self._batch.blank_refused_cells()
        self._batch.drop_refused(naming=self._naming)
