"""One rule for each defect of the authors' workbook.

Tables are periods by vintage dates. No rule copies a value from one vintage to another, so none
can bring information forward in time.
"""

import datetime

import numpy as np
import pandas as pd

# In these vintages the newest level is exactly that of the next one, while the levels before it
# are not. Where the next has another base year, that gives false growth of up to 30%.
REBASED = {
    "CONS": ("2011-08-26", "2014-08-15"),
    "INV": ("2009-05-22", "2011-08-26", "2013-05-23", "2014-08-15"),
    "HINV": ("2007-08-24", "2010-05-25", "2011-08-26", "2016-08-26"),
    "IOS": ("2010-07-12",),
}
# Late vintages join old levels to new ones in these periods.
SPLICES = {
    "RSI": "1996-01",
    "IOS": "1997-01",
    "BOPEXP": "1998-01",
    "BOPIMP": "1998-01",
    "INV": "1997Q1",
}
WILDEST_GROWTH = 50
SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)


def dates_to_numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """A number that is formatted as a date is the count of days since the spreadsheet's epoch."""
    values = cells.to_numpy(dtype=object, copy=True)
    for place, cell in enumerate(values.flat):
        if isinstance(cell, datetime.datetime):
            values.flat[place] = round((cell - SPREADSHEET_EPOCH).total_seconds() / 86_400, 6)
    return pd.DataFrame(values.astype(float), cells.index, cells.columns)


def round_times(times: pd.Series) -> pd.DatetimeIndex:
    """09:29:59.712 is 09:30."""
    return pd.DatetimeIndex(times).round("min")


def keep_second_copy(table: pd.DataFrame) -> pd.DataFrame:
    """Of two vintages with one date, keep the second."""
    return table.loc[:, ~table.columns.duplicated(keep="last")]


def unswap_trade(exports: pd.DataFrame, imports: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The UK ran a deficit in goods, so in each vintage the larger series is imports."""
    swapped = np.broadcast_to(exports.mean() > imports.mean(), exports.shape)
    return exports.mask(swapped, imports), imports.mask(swapped, exports)


def drop_unreleased(table: pd.DataFrame, calendar: pd.Series) -> pd.DataFrame:
    """Blank each value whose release time is later than its vintage."""
    due = calendar.reindex(table.index).to_numpy()
    return table.mask(due[:, None] > table.columns.to_numpy())


def drop_rebased(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Blank the newest value of the `REBASED` vintages. It arrives with the next one."""
    table = table.copy()
    for date in table.columns[table.columns.strftime("%Y-%m-%d").isin(REBASED.get(name, ()))]:
        table.loc[table[date].last_valid_index(), date] = np.nan
    return table


def drop_breaks(growth: pd.DataFrame, name: str) -> pd.DataFrame:
    """Blank growth across a splice, in every vintage, and growth beyond 50% in one period."""
    growth = growth.mask(growth.abs() > WILDEST_GROWTH)
    growth.loc[growth.index.astype(str) == SPLICES.get(name)] = np.nan
    return growth


def date_by_release(table: pd.DataFrame, releases: pd.DataFrame) -> pd.DataFrame:
    """GDP's vintages bear the first of a month. Give each the time of the release that it holds.

    A vintage from the k-th month after a quarter is that quarter's k-th release. `releases` has
    the times, quarters by releases; vintages that it does not cover are dropped.
    """
    times = {
        (quarter.asfreq("M") + k).start_time: time
        for k, (_, column) in enumerate(releases.iloc[:, :3].items(), 1)
        for quarter, time in column.items()
    }
    return table.loc[:, table.columns.isin(times)].rename(columns=times)
