"""Scores and tests, and the tables that show them."""

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from paper_replications.first_release.models import AVERAGE, BENCHMARK
from paper_replications.first_release.study import ALL, CALM, Results
from raggededge.scoring import coverage, crps_normal, equal_loss, rmse

SIZE = 0.05
LEVEL = 0.9
SCORES = ("RMSE", "CRPS")


def losses(record: pd.DataFrame) -> pd.DataFrame:
    """One model's squared error and CRPS, by period."""
    record = record.set_index("period")
    outcome, mean, sd = record["outcome"], record["mean"], record["sd"]
    return pd.DataFrame({"RMSE": (outcome - mean) ** 2, "CRPS": crps_normal(outcome, mean, sd)})


def comparisons(results: Results) -> pd.DataFrame:
    """Each model against the first release: the `ratio` of scores and a one-sided `p`.

    `holm` allows for all the tests in one sample. The simulated course is a family of its own.
    """
    rows = []
    for (sample, course), race in results.records.groupby(["sample", "course"], sort=False):
        loss = {name: losses(record) for name, record in race.groupby("model", sort=False)}
        theirs = loss.pop(BENCHMARK)
        horizon, simulated = int(race["horizon"].iloc[0]), race["simulated"].iloc[0]
        for model, ours in loss.items():
            for score, power in zip(SCORES, (0.5, 1), strict=True):
                # Pure news repeats the first release, which leaves no errors to compare.
                if np.allclose(ours[score], theirs[score], rtol=1e-6, atol=1e-12):
                    rows.append((sample, course, simulated, model, score, 1.0, np.nan))
                    continue
                # Bartlett's weights taper, so they reach twice as far as the overlap.
                test = equal_loss(
                    ours[score],
                    theirs[score],
                    horizon=2 * horizon,
                    alternative="less",
                    variance="bartlett",
                )
                ratio = (ours[score].mean() / theirs[score].mean()) ** power
                rows.append((sample, course, simulated, model, score, ratio, test.p_value))
    columns = ["sample", "course", "simulated", "model", "score", "ratio", "p"]
    tests = pd.DataFrame(rows, columns=columns)
    families = tests.dropna().groupby(["sample", "simulated"])["p"]
    return tests.assign(holm=families.transform(lambda p: multipletests(p, method="holm")[1]))


def courses(results: Results) -> pd.DataFrame:
    """What was raced, and how large the first release's errors were."""
    rows = {}
    first = results.records[results.records["model"] == BENCHMARK]
    for course, both in first.groupby("course", sort=False):
        full, calm = (both[both["sample"] == sample] for sample in (ALL, CALM))
        rows[course] = {
            "Horizon": int(full["horizon"].iloc[0]),
            "Vintages": f"{full['vintage'].min().year}–{full['vintage'].max().year}",
            "Releases": len(full),
            "Fits": full["fit"].nunique(),
            "Mean revision": (full["outcome"] - full["published"]).mean(),
            "RMSE": rmse(full["outcome"] - full["published"]),
            "RMSE without 2020": rmse(calm["outcome"] - calm["published"]),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Course")


def ratios(tests: pd.DataFrame, score: str, sample: str) -> pd.DataFrame:
    """Scores over the first release's. One star: significant alone. Two: after Holm's method."""
    tests = tests[(tests["score"] == score) & (tests["sample"] == sample)]
    stars = np.select([tests["holm"] < SIZE, tests["p"] < SIZE], ["**", "*"], "")
    return _by_model(tests.assign(cell=tests["ratio"].map("{:.2f}".format) + stars))


def coverages(results: Results, sample: str) -> pd.DataFrame:
    """The percentage of outcomes inside each model's 90% interval."""
    records = results.records[results.records["sample"] == sample]
    rows = [
        (course, model, 100 * coverage(record["outcome"], record["mean"], record["sd"], LEVEL))
        for (course, model), record in records.groupby(["course", "model"], sort=False)
    ]
    return _by_model(pd.DataFrame(rows, columns=["course", "model", "cell"]))


def tally(tests: pd.DataFrame) -> pd.DataFrame:
    """How many comparisons on real data favour a model, by ever stricter standards."""
    real = tests[~tests["simulated"]].dropna()
    counts = pd.DataFrame(
        {
            "Comparisons": 1,
            "Gain above 1%": real["ratio"] < 0.99,
            "Significant alone": real["p"] < SIZE,
            "Significant after Holm": real["holm"] < SIZE,
        }
    )
    keys = [real["sample"].rename("Sample"), real["score"].rename("Score")]
    return counts.groupby(keys, sort=False).sum()


def unconverged(results: Results) -> pd.DataFrame:
    """The fits whose search stopped short of an optimum. Their backcasts stay in the race."""
    rows = results.records[~results.records["converged"] & (results.records["model"] != AVERAGE)]
    return rows[["sample", "course", "model", "fit"]].drop_duplicates()


def all_tables(results: Results) -> dict[str, pd.DataFrame]:
    tests = comparisons(results)
    tables = {"Courses": courses(results), "Tally": tally(tests), "Tests": tests}
    for sample in (ALL, CALM):
        tables |= {f"{score}, {sample}": ratios(tests, score, sample) for score in SCORES}
        tables[f"Coverage, {sample}"] = coverages(results, sample)
    return tables


def _by_model(rows: pd.DataFrame) -> pd.DataFrame:
    table = rows.pivot(index="model", columns="course", values="cell")
    table = table.reindex(index=rows["model"].unique(), columns=rows["course"].unique())
    return table.rename_axis(index="Model", columns=None)
