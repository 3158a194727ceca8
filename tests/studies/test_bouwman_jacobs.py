import numpy as np
import pandas as pd
import pytest
from scipy import stats

from paper_replications.bouwman_jacobs import experiments, inputs, releases, tables, verdicts
from paper_replications.bouwman_jacobs.indicators import INDEX, LATE, to_changes, to_levels
from raggededge import Vintages
from raggededge.errors import InputError
from raggededge.models import fill_in_levels
from raggededge.parallel import Workers

MONTH = pd.Period("2003-06", "M")


@pytest.fixture(scope="module")
def demo():
    return inputs.demo()


@pytest.fixture(scope="module")
def panels(demo):
    return releases.build_releases(to_changes(demo.later.levels), demo.archives)


def test_levels_and_changes_are_inverses(demo):
    levels = demo.paper.levels
    np.testing.assert_allclose(to_levels(to_changes(levels), levels.iloc[0]), levels)


@pytest.mark.parametrize(("name", "lag"), [("Weekly hours", 0), ("Real M2", 1)])
def test_each_release_comes_from_the_right_vintage(demo, panels, name, lag):
    for k, panel in enumerate(panels, 1):
        vintage = demo.archives[name].as_of((MONTH + k + lag).end_time)
        new, old = vintage[MONTH], vintage[MONTH - 1]
        # The simulated archive is final after five releases, so nothing else is added.
        assert panel.loc[MONTH, name] == pytest.approx(200 * (new - old) / (new + old))
        assert releases.published(panels, MONTH)[k - 1][name].last_valid_index() == (
            MONTH + 1 - k - lag
        )


def test_rebasing_is_not_a_revision(demo):
    wide = demo.archives["Real M2"].to_wide()
    rebased = Vintages(wide * np.arange(1, wide.shape[1] + 1))
    first, second = (releases.archived_releases(v, "Real M2") for v in (Vintages(wide), rebased))
    np.testing.assert_allclose(first, second, atol=1e-10)


def test_no_variant_sees_an_unpublished_release(demo, panels):
    changed = [panel.copy() for panel in panels]
    for k, panel in enumerate(changed):
        panel.loc[MONTH - k + 1 :] += 1
        panel.loc[MONTH - k, LATE] += 1
    start = demo.later.levels.iloc[0]
    first, second = (experiments.real_time_vintage(p, start, MONTH) for p in (panels, changed))
    assert len(first) == 7
    np.testing.assert_equal(first, second)


def test_without_revisions_every_route_gives_the_final_data_result(demo):
    levels = demo.paper.levels
    live = experiments.real_time_vintage([to_changes(levels)] * 5, levels.iloc[0], MONTH)
    assert live["VAR Rev"] == pytest.approx(live["VAR"])
    assert live["TCB"] == pytest.approx(experiments.final_vintages(levels, MONTH - 1)[1]["TCB"])


def test_errors_equal_those_of_whole_chained_indexes(demo):
    levels = demo.paper.levels
    sample = inputs.Sample(levels, pd.period_range(MONTH, MONTH))
    record = experiments.final_data(sample, Workers(1))[3]

    def index(newest):
        known = levels.loc[:newest].copy()
        known.loc[newest - 2 :, LATE] = np.nan
        return INDEX.level(to_changes(fill_in_levels(known)))

    now, before, true = index(MONTH), index(MONTH - 1), INDEX.growth(to_changes(levels))[MONTH]
    for measure, old in (("same release", before[MONTH - 1]), ("same vintage", now[MONTH - 1])):
        expected = 200 * (now[MONTH] - old) / (now[MONTH] + old) - true
        assert record.errors(1, measure).loc[MONTH, "TCB"] == pytest.approx(expected)


def test_the_statistic_has_the_papers_sign_and_tail():
    ours, theirs = pd.Series([1.0, -1, 0, 1]), pd.Series([2.0, -2, 1, -2])
    test = stats.ttest_1samp(theirs**2 - ours**2, 0, alternative="greater")
    expected = [0.75**0.5, 0.75, (3 / 13) ** 0.5, test.statistic, test.pvalue]
    np.testing.assert_allclose(tables.scores(ours, theirs), expected)


def test_a_workbook_is_checked(provider_data):
    path = provider_data / inputs.FILES[0]
    assert inputs._sheet(path, 0, 3, ["aom001"], "2003-12").iloc[[0, -1], 0].tolist() == [
        40.2,
        40.6,
    ]
    with pytest.raises(InputError, match="no series GDP"):
        inputs._sheet(path, 0, 3, ["GDP"], "2003-12")
    with pytest.raises(InputError, match="every month"):
        inputs._sheet(path, 0, 3, ["aom001"], "2004-12")


@pytest.mark.parametrize(
    ("exhibit", "expected"),
    [
        ("Table 3", [True, True, False, False, False]),
        ("Table 4", [True, False, False, False, False]),
        ("Table 5", [False, False, False, True, True]),
        ("Text", [False, False, True, True, False]),
    ],
)
def test_close_needs_the_exhibits_own_conclusion(exhibit, expected):
    table = pd.DataFrame({"U": [0.8, 0.9, 0.99, 1.01, 1.2], "p": [0.001, 0.03, 0.4, 0.6, 0.99]})
    assert verdicts.conclusion(exhibit, table)[1].tolist() == expected
