"""Join the tables of one series, from the sheets or members of a file, into one."""

import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.choices import Choices, advice
from raggededge.readers.limits import check_cells
from raggededge.readers.tables import Table


def join(tables: list[Table], source: str, choices: Choices) -> Table:
    """One table with sorted axes and no duplicates."""
    if len(tables) > 1 and not all(table.joinable for table in tables):
        raise InputError(
            f"{source}: holds a change log in {len(tables)} parts; "
            f"put them in one table, or {advice('sheet')}"
        )
    if len({table.wide.index.freqstr for table in tables}) > 1:
        raise InputError(
            f"{source}: holds several series of different frequency; {advice('sheet')}"
        )
    parts = [_drop_repeats(table.wide, source, choices.duplicates) for table in tables]
    periods = [part.index.asi8 for part in parts]
    span = max(map(max, periods)) - min(map(min, periods)) + 1
    check_cells(int(span) * sum(p.shape[1] for p in parts), f"{source}, as periods by vintages")
    wide = _drop_repeats(pd.concat(parts, axis=1, sort=False), source, choices.duplicates)
    if not wide.notna().to_numpy().any():
        raise InputError(f"{source}: every value is missing")
    wide = wide.sort_index().sort_index(axis=1)
    notes = [note for table in tables for note in table.notes]
    if choices.layout == "changes" and all(table.joinable for table in tables):
        wide = wide.ffill(axis=1)
        notes.append("The table holds changes: a value stands until a later one replaces it.")
    if choices.duplicates:
        notes.append(f"Of duplicates that disagree, the {choices.duplicates} is kept.")
    return Table(wide, tuple(dict.fromkeys(notes)))


def _drop_repeats(wide: pd.DataFrame, source: str, keep: str | None) -> pd.DataFrame:
    """Keep one of each repeated period and vintage. Without ``keep``, the copies must agree."""
    for kind, other in (("period", "vintage"), ("vintage", "period")):
        for label in [] if keep else wide.index[wide.index.duplicated()].unique():
            copies = wide.loc[[label]]
            disputed = copies.columns[copies.nunique(dropna=False) > 1]
            if len(disputed):
                this, where = (str(key).removesuffix(" 00:00:00") for key in (label, disputed[0]))
                raise InputError(
                    f"{source}, {kind} {this}: appears more than once, "
                    f"with different values for {other} {where}; {advice('duplicates')}"
                )
        wide = wide[~wide.index.duplicated(keep or "first")].T
    return wide
