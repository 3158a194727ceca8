"""Final values of the ten indicators from two dates, and monthly vintages of nine stand-ins."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from paper_replications.bouwman_jacobs.indicators import INDICATORS, RELEASES, SPREAD, to_levels
from raggededge import Vintages
from raggededge.datasets import provider_file
from raggededge.errors import InputError
from raggededge.readers import read_fred_md

FILES = ("stock_watson/hof.xls", "stock_watson/hom_fac_1.xlsx", "fred_md/vintages.tar.xz")
# The provider's own archive of FRED-MD ends here.
LAST_VINTAGE = "2014-12-31"
COINCIDENT = ["A0M051", "IPS10", "CES002", "A0M057"]
CODES_2015 = {
    "AWHMAN": "Weekly hours",
    "A0M008": "Consumer orders",
    "NAPMSDI": "Vendor performance",
    "A0M027": "Capital orders",
    "PERMIT": "Building permits",
    "FSPCOM": "Stock prices",
    "U0M083": "Expectations",
}


@dataclass(frozen=True)
class Sample:
    levels: pd.DataFrame
    """Final values of the ten indicators."""
    window: pd.PeriodIndex
    """The months that are scored."""


@dataclass(frozen=True)
class Inputs:
    paper: Sample
    """A vintage of early 2004, scored over the paper's window."""
    later: Sample
    """A vintage of early 2015, scored from the end of that window."""
    archives: dict[str, Vintages]
    """The source of revisions, by indicator. One that is absent is never revised."""
    coincident: pd.DataFrame
    """Four coincident indicators, for the diagnosis of the index's scale."""
    pictured: pd.Period
    """The vintage of Figure 1."""
    simulated: bool = False


def load(data: Path | None = None) -> Inputs:
    """Read the provider files."""
    early, late, fred_md = (provider_file(name, data) for name in FILES)
    codes = INDICATORS["fred_md"].dropna()
    read = read_fred_md(fred_md, list(codes), until=LAST_VINTAGE)
    archives = {str(name): read[code] for name, code in codes.items()}

    first = _sheet(early, 0, 3, [*INDICATORS["stock_watson"], *COINCIDENT], "2003-12")
    paper = first[INDICATORS["stock_watson"]].set_axis(list(INDICATORS.index), axis=1)
    others = ["M2SL", "PCEPI", "GS10", "FEDFUNDS"]
    second = _sheet(late, "Monthly", 9, [*CODES_2015, *others], "2014-06").rename(
        columns=CODES_2015
    )
    second["Real M2"] = second["M2SL"] / second["PCEPI"]
    second[SPREAD] = second["GS10"] - second["FEDFUNDS"]
    second["Jobless claims"] = archives["Jobless claims"].latest()
    return Inputs(
        paper=Sample(paper, _months("1995-01", "2003-06")),
        # Permits start in 1960.
        later=Sample(second[paper.columns].iloc[12:], _months("2003-07", "2013-12")),
        archives=archives,
        coincident=first[COINCIDENT],
        pictured=pd.Period("2003-12", "M"),
    )


def demo() -> Inputs:
    """Simulated indicators with one common factor, and revisions that are noise."""
    rng = np.random.default_rng(2005)
    months, names = _months("1990-01", "2004-12"), list(INDICATORS.index)
    shocks = rng.normal(size=(len(months), 1)) + rng.normal(size=(len(months), len(names)))
    shocks[1:] += 0.4 * shocks[:-1]
    size = 0.05 / INDICATORS["weight"].to_numpy()
    start = pd.Series(100.0, names)
    levels = to_levels(pd.DataFrame(shocks * size, months, names), start)

    dates = _months("2000-01", "2004-12")
    archives = {}
    for place, name in enumerate(names):
        maturity = dates.asi8 - levels.index.asi8[:, None] - INDICATORS["lag"].iloc[place]
        noise = rng.normal(size=maturity.shape) * (RELEASES - maturity).clip(0) * size[place] / 10
        values = levels[[name]].to_numpy() * (1 + noise / 100 * (name != SPREAD))
        wide = pd.DataFrame(
            np.where(maturity > 0, values, np.nan), levels.index, dates.end_time.normalize()
        )
        archives[name] = Vintages(wide, f"simulated {name}")
    return Inputs(
        paper=Sample(levels, _months("2002-01", "2002-12")),
        later=Sample(levels, _months("2003-01", "2003-12")),
        archives=archives,
        coincident=levels.iloc[:, :4],
        pictured=pd.Period("2003-12", "M"),
        simulated=True,
    )


def _months(first: str, last: str) -> pd.PeriodIndex:
    return pd.period_range(first, last, freq="M")


def _sheet(
    path: Path, sheet: int | str, header_rows: int, codes: Iterable[str], last: str
) -> pd.DataFrame:
    """Some series of a Stock and Watson workbook, from January 1959 to the month `last`."""
    cells = pd.read_excel(path, sheet_name=sheet, header=None, engine="calamine")
    cells.columns = pd.Index(cells.iloc[0].astype(str).str.strip()).rename(None)
    months, wanted = _months("1959-01", last), list(codes)
    rows = cells.iloc[header_rows : header_rows + len(months)]
    for code in wanted:
        if code not in rows:
            raise InputError(f"{path}, row 1: there is no series {code}")
    # One workbook holds dates, and the other Excel's day numbers.
    days = [
        pd.Timestamp("1899-12-30") + pd.Timedelta(days=day) if isinstance(day, int | float) else day
        for day in rows.iloc[:, 0].dropna()
    ]
    if not pd.DatetimeIndex(days).to_period("M").equals(months):
        raise InputError(f"{path}, column 1: expected every month from 1959-01 to {last}")
    return rows[wanted].astype(float).set_axis(months)
