import numpy as np
import pandas as pd
import pytest

from raggededge import Vintages
from raggededge.errors import InputError
from raggededge.vintages import RealTimePanel, split_releases, unrevised

MONTHS = pd.period_range("2001-01", "2001-03", freq="M")


def archive(rng, freq, count):
    """Irregular timed vintages, revised throughout, with some values withdrawn."""
    periods = pd.period_range("2000-01-01", periods=count, freq=freq) + int(rng.integers(3))
    dates = (periods + 1).start_time + pd.to_timedelta(rng.integers(600, size=count), "h")
    values = np.where(np.tri(count).T > 0, rng.normal(size=(count, count)), np.nan)
    values[np.triu(rng.random((count, count)) < 0.1, 1)] = np.nan
    return Vintages(pd.DataFrame(values, periods, dates))


def archives(rng):
    return {"a": archive(rng, "M", 24), "q": archive(rng, "Q", 8), "b": archive(rng, "M", 20)}


@pytest.mark.parametrize("seed", range(3))
def test_each_column_is_that_series_as_of_the_moment(seed):
    series = archives(np.random.default_rng(seed))
    panel = RealTimePanel(series)
    assert panel.quarterly == ("q",)
    for moment in [*panel.times[::5], *(panel.times[1::7] - pd.Timedelta("1s"))]:
        table = panel.as_of(moment)
        for name, vintages in series.items():
            known = vintages.as_of(moment).dropna() if moment >= vintages.dates[0] else {}
            assert table[name].dropna().to_dict() == {p.asfreq("M"): x for p, x in known.items()}


@pytest.mark.parametrize("seed", range(3))
def test_later_vintages_leave_no_trace_not_even_in_the_shape(seed):
    series = archives(np.random.default_rng(seed))

    def panel(series):
        return RealTimePanel({**series, **split_releases(series["q"], 2)})

    for moment in pd.date_range("2001-02-01", periods=3, freq="97D"):
        past = {name: vintages.until(moment) for name, vintages in series.items()}
        pd.testing.assert_frame_equal(panel(series).as_of(moment), panel(past).as_of(moment))


def test_the_calendar_lists_what_came_out_when():
    times = pd.Series(pd.to_datetime(["2001-03-02 09:30", "2001-04-02 11:00"]), MONTHS[1:])
    panel = RealTimePanel({"x": unrevised(pd.Series([1.0, 2, 3], MONTHS), times)})
    assert panel.calendar().to_numpy().tolist() == [[t, "x", m] for m, t in times.items()]
    assert panel.as_of("2001-04-02")["x"].tolist() == [1, 2]
    assert panel.as_of("2001-04-02 11:00")["x"].tolist() == [1, 2, 3]


def test_a_table_can_be_edited_without_changing_the_panel():
    panel = RealTimePanel(archives(np.random.default_rng(0)))
    table = panel.as_of("2002-01-01")
    table.iloc[:] = 99.0
    assert panel.as_of("2002-01-01").max().max() < 99


def test_names_are_escaped_in_a_notebook():
    html = RealTimePanel({"<b>": archive(np.random.default_rng(0), "M", 4)})._repr_html_()
    assert "&lt;b&gt;" in html


def test_bad_input_names_the_series():
    rng, values = np.random.default_rng(0), pd.Series([1.0, 2, 3], MONTHS)
    for call, message in [
        (lambda: RealTimePanel({}), "at least one"),
        (lambda: RealTimePanel({"x": values}), "x: expected Vintages"),
        (lambda: RealTimePanel({"x": archive(rng, "Y", 3)}), "x: .* not annual"),
        (lambda: RealTimePanel(archives(rng)).as_of("1999-01-01"), "first vintage"),
        (lambda: unrevised(values, pd.Series("2001-04-01", MONTHS[:2]), "x"), "x: .* 2001-03"),
        (lambda: unrevised(values, pd.Series("2001-04-01", MONTHS.asfreq("Q")), "x"), "x: the cal"),
        (lambda: split_releases(archive(rng, "Q", 2), 3, "x"), "x 3: no period"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
