"""The authors' workbook and the stand-ins for its withheld series, as a real-time panel."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineError

from paper_replications.anesti_galvao_miranda_agrippino import repairs
from raggededge import Vintages
from raggededge.datasets import load_uk, provider_file
from raggededge.errors import InputError
from raggededge.vintages import RealTimePanel, unrevised

FILES = ("uk/uncertain_kingdom.xlsx", "uk/ec_surveys.xlsx", "uk/oecd_financial.csv")
FIRST_YEAR, END = "1992", pd.Timestamp("2018-06-30 23:59")
RELEASES = ("GDP 1", "GDP 2", "GDP 3", "GDP 4")
RELEASE_CODES = dict(zip(("GDPP", "GDPA", "GDPF", "GDP4"), RELEASES, strict=True))
BLOCKS = {"Block1": "all", "Block2": "activity", "Block3": "surveys"}
HARD, SOFT = ("all", "activity"), ("all", "surveys")
# Column of the Commission's file: our code, and what it is.
SURVEYS = {
    "UK.INDU": ("INDUSTRY*", "Industry confidence"),
    "UK.SERV": ("SERVICES*", "Services confidence"),
    "UK.BUIL": ("BUILDING*", "Construction confidence"),
    "UK.RETA": ("RETAIL*", "Retail confidence"),
    "UK.CONS": ("CONSUMER*", "Consumer confidence"),
}
STAND_INS = {
    **dict(SURVEYS.values()),
    "SHARES*": "Share prices",
    "SPREAD*": "Long less three-month rate",
}
# Stands in for the services PMI in the conditional test of Table 2.
CONDITION = "SERVICES*"


@dataclass(frozen=True)
class Inputs:
    panel: RealTimePanel
    """Stationary indicators and the `RELEASES` of GDP growth. A star marks a stand-in."""
    gdp: Vintages
    """GDP growth in whole vintages, as the two benchmark models see it."""
    series: pd.DataFrame
    """By code: `name`, `blocks`, and `held` ("vintages", "latest values", "withheld" and so on)."""
    calendar: pd.DataFrame
    """Release times, months by series. It covers the withheld series too."""
    later: pd.DataFrame
    """GDP growth in later vintages. The first column stands in for that of June 2020."""
    start: pd.Timestamp
    end: pd.Timestamp
    simulated: bool = False


def load(data: Path | None = None) -> Inputs:
    """Read the provider files, and repair the workbook."""
    workbook, surveys, financial = (provider_file(name, data) for name in FILES)
    sheets = read_sheets(workbook)
    try:
        summary = sheets["summary"].T.set_index(0).T.set_index("Code").query("Include == 1")
        calendar = read_calendar(sheets["releasesCalendar"])
        panel = _public_series(sheets, summary, calendar)
        levels = repairs.date_by_release(
            read_table(sheets["GDPrealtime"], "Q"), _quarters(calendar[list(RELEASES)])
        )
    except KeyError as error:
        raise InputError(f"{workbook}: no sheet or column is called {error}") from None
    gdp = _window(Vintages(levels, "GDP").growth("log"))
    stand_ins = _stand_ins(surveys, financial, calendar["SERI"].loc[:"2018-06"])

    summary = summary.rename(index=RELEASE_CODES)
    series = pd.DataFrame({"name": summary["VariableName"].str.strip()})
    series["blocks"] = [
        tuple(block for column, block in BLOCKS.items() if row[column])
        for _, row in summary.iterrows()
    ]
    series["held"] = np.select(
        [~series.index.isin(panel), summary["RealTimeVintages"] == 1, summary["isGDPrelease"] == 1],
        ["withheld", "vintages", "releases"],
        "latest values",
    )
    extra = [(name, SOFT, "stand-in") for name in STAND_INS.values()]
    bank = load_uk("gdp", bank_estimates=True).growth("log")
    return Inputs(
        panel=RealTimePanel({name: _window(v) for name, v in (panel | stand_ins).items()}),
        gdp=gdp,
        series=pd.concat([series, pd.DataFrame(extra, list(STAND_INS), series.columns)]),
        calendar=calendar[series.index],
        later=pd.DataFrame(
            {
                # The Bank's first forecast round after the ONS release of June 2020.
                "Bank, 2020Q3": bank.as_of("2020-09-30"),
                "ONS, June 2018": gdp.latest(),
                "Bank, 2025Q4": bank.as_of("2025-12-31"),
            }
        ),
        # No forecast can be made in real time until the last monthly archive opens.
        start=max(v.dates[0] for v in panel.values() if v.periods_a_year == 12),
        end=END,
    )


def read_sheets(path: Path, names: list[str] | None = None) -> dict[str, pd.DataFrame]:
    try:
        return pd.read_excel(path, names, header=None, dtype=object, engine="calamine")
    except (CalamineError, ValueError) as error:
        raise InputError(f"{path}: cannot read the workbook: {error}") from None


def read_table(sheet: pd.DataFrame, freq: str) -> pd.DataFrame:
    """A sheet of vintages, as periods by dates."""
    table = repairs.dates_to_numbers(sheet.iloc[1:, 1:])
    table.index = pd.DatetimeIndex(sheet.iloc[1:, 0]).to_period(freq)
    table.columns = repairs.round_times(sheet.iloc[0, 1:])
    return repairs.keep_second_copy(table)


def read_calendar(sheet: pd.DataFrame) -> pd.DataFrame:
    columns = {
        cells.iloc[0]: repairs.round_times(cells.iloc[1:]) for _, cells in sheet.iloc[:, 1:].items()
    }
    months = pd.DatetimeIndex(sheet.iloc[1:, 0]).to_period("M")
    calendar = pd.DataFrame(columns).set_axis(months).rename(columns=RELEASE_CODES)
    # Imports come out with exports, and their own calendar stops in 2016.
    calendar["BOPIMP"] = calendar["BOPEXP"]
    # GDP's calendar starts with 2006Q3. For the two quarters before, take each usual month's end.
    first = calendar["GDP 1"].first_valid_index()
    calendar = calendar.reindex(pd.period_range(first - 6, months[-1]))
    for month in (first - 3, first - 6):
        for k, name in enumerate(RELEASES[:3], 1):
            calendar.loc[month, name] = (month + k).end_time.floor("h")
        calendar.loc[month, "GDP 4"] = calendar.loc[month + 3, "GDP 1"]
    return calendar


def _public_series(
    sheets: dict[str, pd.DataFrame], summary: pd.DataFrame, calendar: pd.DataFrame
) -> dict[str, Vintages]:
    archived = summary.loc[summary["RealTimeVintages"] == 1, "Frequency"]
    tables = {code: read_table(sheets[code], freq) for code, freq in archived.items()}
    tables["BOPEXP"], tables["BOPIMP"] = repairs.unswap_trade(tables["BOPEXP"], tables["BOPIMP"])
    latest = _by_month(sheets["staticVintage"]).astype(float)

    panel = {}
    for code, row in summary.iterrows():
        name = RELEASE_CODES.get(code, code)
        values, times = latest[code], calendar[name]
        if row["Frequency"] == "Q":
            values, times = _quarters(values), _quarters(times)
        if code in tables:
            table = repairs.drop_rebased(repairs.drop_unreleased(tables[code], times), code)
            vintages = Vintages(table, name)
        elif values.count():
            vintages = unrevised(values, times, name)
        else:
            continue
        if row["Diff"]:
            vintages = vintages.growth("log" if row["Log"] else "difference")
        if code in tables:
            vintages = Vintages(repairs.drop_breaks(vintages.to_wide(), code), name)
        panel[name] = vintages
    return panel


def _stand_ins(surveys: Path, financial: Path, month_ends: pd.Series) -> dict[str, Vintages]:
    """Each is known from its own release, whenever the series that it replaces came out."""
    month_ends = month_ends.dropna()
    try:
        sheet = read_sheets(surveys, ["MONTHLY"])["MONTHLY"]
        balances = _by_month(sheet)[list(SURVEYS)].astype(float)
    except KeyError as error:
        raise InputError(f"{surveys}: sheet MONTHLY lacks a column: {error}") from None
    try:
        long = pd.read_csv(financial, encoding="utf-8-sig").query("LOCATION == 'GBR'")
        prices = long.pivot(index="TIME", columns="SUBJECT", values="Value")
        prices.index = pd.PeriodIndex(prices.index, freq="M")
        changes = {
            "SHARES*": 100 * np.log(prices["SP"]).diff(),
            "SPREAD*": (prices["IRLT"] - prices["IR3TIB"]).diff(),
        }
    except (KeyError, NameError, ValueError) as error:
        raise InputError(f"{financial}: not the OECD's table of monthly series: {error}") from None
    # The Commission publishes in a month's last days, but December's results early in January.
    polled = month_ends + pd.to_timedelta(10 * (month_ends.index.month == 12), "D")
    last = month_ends.index[-1]
    return {
        **{c: unrevised(balances[key].loc[:last], polled, c) for key, (c, _) in SURVEYS.items()},
        **{c: unrevised(values.loc[:last], month_ends, c) for c, values in changes.items()},
    }


def _by_month(sheet: pd.DataFrame) -> pd.DataFrame:
    """The rows that start with a date, under the codes of the first row."""
    rows = sheet.dropna(subset=0)
    table = rows.iloc[:, 1:].set_axis(sheet.iloc[0, 1:], axis=1)
    return table.set_axis(pd.DatetimeIndex(rows[0]).to_period("M"))


def _quarters(monthly: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    known = monthly.dropna()
    return known.set_axis(known.index.asfreq("Q"))


def _window(vintages: Vintages) -> Vintages:
    return Vintages(vintages.to_wide().loc[FIRST_YEAR:], vintages.name)


def demo(seed: int = 0) -> Inputs:
    """A small simulated economy: seven monthly series, one quarterly, and four releases of GDP.

    History starts in 1996 and vintages in 2007. Each release of GDP removes noise from the one
    before, and loads a little more on the common factor.
    """
    rng = np.random.default_rng(seed)
    months = pd.period_range("1996-01", "2010-12", freq="M")
    quarters = months[2::3].asfreq("Q")

    def autoregression(persistence: float, sd: float) -> pd.Series:
        path = rng.normal(0, sd, len(months))
        for t in range(1, len(path)):
            path[t] = persistence * path[t - 1] + np.sqrt(1 - persistence**2) * path[t]
        return pd.Series(path, months)

    def aggregate(monthly: pd.Series) -> pd.Series:
        return pd.Series(np.convolve(monthly, [1, 2, 3, 2, 1])[2 : len(months) : 3] / 9, quarters)

    def after(periods: pd.PeriodIndex, days: int) -> pd.Series:
        times = (periods + 1).start_time + pd.Timedelta(days=days - 1, hours=9.5)
        return pd.Series(times, periods).loc["2007":]

    cycle, hard, soft = autoregression(0.9, 1), autoregression(0.3, 0.8), autoregression(0.7, 0.6)
    # code: name, blocks, the block's factor with its loading, days of delay
    design = {
        "IOP": ("industrial production", HARD, hard, 39),
        "IOS": ("services output", HARD, 0.6 * hard, 39),
        "RSI": ("retail sales", HARD, -0.5 * hard, 18),
        "PMIM": ("manufacturing survey", SOFT, soft, 3),
        "PMIS": ("services survey", SOFT, 0.4 * soft, 3),
        "ASCORE": ("agents' score", SOFT, -0.6 * soft, 0),
        CONDITION: ("stand-in survey", SOFT, 0.8 * soft, 0),
    }
    panel = {
        code: unrevised(cycle + own + autoregression(0.2, 0.7), after(months, delay), code)
        for code, (_, _, own, delay) in design.items()
    }
    spending = aggregate(0.5 + 0.4 * cycle + autoregression(0, 0.8))
    panel["CONS"] = unrevised(spending, after(quarters, 55), "CONS")

    truth = aggregate(0.5 + 0.5 * cycle + 0.3 * hard + autoregression(0, 0.4))
    noise = np.cumsum(rng.normal(0, [[0.05], [0.05], [0.07], [0.1]], (4, len(quarters))), 0)[::-1]
    releases = [truth - 0.03 * (3 - k) * aggregate(cycle) + noise[k] for k in range(4)]
    times = [after(quarters, days) for days in (25, 55, 85)]
    times.append(times[0].shift(-1).dropna())
    for name, values, dates in zip(RELEASES, releases, times, strict=True):
        panel[name] = unrevised(values.loc[: dates.index[-1]], dates, name)
    vintages = {
        time: releases[3].loc[:quarter].mask(quarters[quarters <= quarter] == quarter, releases[k])
        for k in range(3)
        for quarter, time in times[k].items()
    }

    rows = {code: row[:2] for code, row in design.items()}
    rows |= {"CONS": ("consumption", HARD), **{name: (name, HARD) for name in RELEASES}}
    series = pd.DataFrame(rows, ["name", "blocks"]).T
    series["name"] = "Simulated " + series["name"]
    series["held"] = np.where(series.index == CONDITION, "stand-in", "simulated")
    timed = RealTimePanel(panel)
    calendar = timed.calendar().pivot(index="month", columns="series", values="time")
    return Inputs(
        panel=timed,
        gdp=Vintages(pd.DataFrame(vintages), "simulated GDP"),
        series=series,
        calendar=calendar[series.index.drop(CONDITION)],
        later=truth.to_frame("Simulated truth"),
        start=pd.Timestamp("2008-01-01"),
        end=pd.Timestamp("2009-12-31 23:59"),
        simulated=True,
    )
