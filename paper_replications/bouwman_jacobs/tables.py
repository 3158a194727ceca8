"""The paper's tables beside ours, the diagnosis of their scale, and the test of its conjecture."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from paper_replications.bouwman_jacobs.experiments import MODELS, Measure, Record
from paper_replications.bouwman_jacobs.indicators import INDICATORS, RELEASES
from paper_replications.bouwman_jacobs.study import Results
from raggededge.scoring import diebold_mariano, mae, rmse, theil_u

STATISTICS = ("RMSE", "MAE", "U", "DM*", "p")
PAIRS = {"SUR against AR": "SUR", "VAR against AR": "VAR"}


@cache
def printed() -> dict[tuple[str, str], str]:
    rows = pd.read_csv(Path(__file__).with_name("published.csv"), dtype=str, encoding="utf-8")
    return {(exhibit, item): text for exhibit, item, text in rows.to_numpy()}


def scores(errors: pd.Series, benchmark: pd.Series | None = None, horizon: int = 1) -> pd.Series:
    """As in the paper, DM* is positive when `errors` win, and its p-value is one-sided."""
    values = [rmse(errors), mae(errors), np.nan, np.nan, np.nan]
    if benchmark is not None:
        test = diebold_mariano(errors, benchmark, horizon=horizon, alternative="less")
        values[2:] = theil_u(errors, benchmark), -test.statistic, test.p_value
    return pd.Series(values, STATISTICS)


def ours(results: Results, exhibit: str, measure: Measure = "same release") -> pd.DataFrame:
    """Methods by statistics, for Tables 2 to 5 and the pairwise tests in the text."""
    final, first = (r.errors(1, measure) for r in (results.paper[1], results.real_time))
    rows = {}
    if exhibit in ("Table 2", "Table 3"):
        errors = final if exhibit == "Table 2" else first
        rows = {m: scores(errors[m], None if m == "TCB" else errors["TCB"]) for m in errors}
    elif exhibit == "Table 4":
        for m in MODELS:
            rows |= {m: scores(first[m]), f"{m} Rev": scores(first[f"{m} Rev"], first[m])}
    elif exhibit == "Table 5":
        for k in range(2, RELEASES + 1):
            errors = results.real_time.errors(k, measure)
            # Nothing is missing after the first release, so the naive models coincide.
            rows[f"Release {k}: naive"] = scores(errors["AR"])
            for m in MODELS:
                rows[f"Release {k}: {m} Rev"] = scores(errors[f"{m} Rev"], errors["AR"])
    else:
        for data, errors in (("Final data", final), ("Real time", first)):
            rows |= {
                f"{data}: {m} against AR": scores(errors[m], errors["AR"]) for m in ("SUR", "VAR")
            }
    return pd.DataFrame(rows).T


def beside(results: Results, exhibit: str) -> pd.DataFrame:
    """Our statistics, each followed in brackets by the paper's."""
    table = ours(results, exhibit)
    if exhibit == "Text":
        table = table[["U", "DM*", "p"]]

    def cell(row: str, statistic: str, value: float) -> str:
        if np.isnan(value):
            return ""
        paper = printed().get((exhibit, f"{row}, {statistic}"))
        digits = 3 if statistic in ("RMSE", "MAE") else 2
        text = f"{value:z.{digits}f}" + (f" ({paper})" if paper else "")
        return text.replace("-", "−")

    cells = {s: [cell(str(row), s, value) for row, value in table[s].items()] for s in table}
    return pd.DataFrame(cells, table.index)


def table_1(results: Results) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Lag": INDICATORS["lag"],
            "Weight": INDICATORS["weight"],
            "From the data": results.weights,
            "Revisions from": INDICATORS["fred_md"].fillna("none"),
        }
    ).rename_axis("Indicator")


def scale_diagnosis(results: Results) -> pd.DataFrame:
    """Table 2 under each reading of its errors."""
    across, within = (results.paper[1].errors(1, m) for m in ("same release", "same vintage"))
    readings = {
        "Formula as printed": (across, 1),
        "The same, DM* with one lag": (across, 2),
        "Within one vintage": (within, 1),
        "The same, index rescaled": (within * results.rescaling, 1),
    }
    items = [
        "TCB, RMSE",
        "TCB, MAE",
        "AR, U",
        "SUR, U",
        "VAR, U",
        "AR, DM*",
        "SUR, DM*",
        "VAR, DM*",
    ]
    rows = {"Paper": [float(printed()["Table 2", item]) for item in items]}
    for name, (errors, horizon) in readings.items():
        found = {"TCB": scores(errors["TCB"])}
        found |= {m: scores(errors[m], errors["TCB"], horizon) for m in MODELS}
        rows[name] = [found[m][s] for m, s in (item.split(", ") for item in items)]
    columns = pd.MultiIndex.from_tuples([tuple(item.split(", ")[::-1]) for item in items])
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def within_vintage(results: Results) -> pd.DataFrame:
    """Tables 3 and 4 for the change that each vintage shows."""
    board, naive = (ours(results, name, "same vintage") for name in ("Table 3", "Table 4"))
    parts = {"Against TCB": board[["RMSE", "U", "p"]], "Against naive": naive[["U", "p"]]}
    return pd.concat(parts, axis=1)


def revisions(results: Results) -> pd.DataFrame:
    names = ["Size, share of s.d.", "Size, index points", "Corr. with first", "Corr. with final"]
    return results.revisions.set_axis(names, axis=1)


def samples(results: Results) -> dict[str, dict[int, Record]]:
    return {
        f"{records[1].window[0]} to {records[1].window[-1]}": records
        for records in (results.paper, results.later)
    }


def conjecture(results: Results, measure: Measure = "same release") -> pd.DataFrame:
    """SUR and VAR against AR, by delay. The tests allow for the overlap of successive errors."""
    rows = {}
    for window, records in samples(results).items():
        for delay, record in records.items():
            errors = record.errors(1, measure)
            # Differencing two vintages makes the errors overlap by one more month.
            horizon = delay + (measure == "same release")
            row = {("RMSE", m): rmse(errors[m]) for m in ("TCB", "AR")}
            for label, m in PAIRS.items():
                found = scores(errors[m], errors["AR"], horizon)
                row |= {(label, s): found[s] for s in ("U", "p")}
            rows[window, delay] = pd.Series(row)
    return pd.DataFrame(rows).T.rename_axis(["Window", "Lag"])


def all_tables(results: Results) -> dict[str, pd.DataFrame]:
    tables = {
        "Table 1": table_1(results),
        **{f"Table {k}": beside(results, f"Table {k}") for k in range(2, 6)},
        "Pairwise tests": beside(results, "Text"),
        "Diagnosis of the scale": scale_diagnosis(results),
        "Within one vintage": within_vintage(results),
        "Revisions": revisions(results),
        "Longer lags": conjecture(results),
    }
    return {f"{name}{', simulated' * results.simulated}": table for name, table in tables.items()}
