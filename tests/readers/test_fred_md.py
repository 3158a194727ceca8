import shutil

import numpy as np
import pandas as pd
import pytest

from raggededge.errors import InputError
from raggededge.readers import limits, read_fred_md

FILES = {
    "2008-01.csv": "sasdate,HOURS,OLD\nTransform:,1,5\n11/01/2007,40.1,7\n12/01/2007,40.2,\n",
    "2008-02.csv": "sasdate,NEW,HOURS\nTransform:,2,1\n11/1/07,1,40.1\n12/1/07,2,40.3\n"
    "1/1/08,,40.4\n,,\n,,\n",
    "current.csv": "passed over",
    "._2008-01.csv": "\0",
    "changes 2008-01.pdf": "\0",
}


@pytest.fixture
def folder(tmp_path):
    inner = tmp_path / "vintages" / "Historical Vintages"
    inner.mkdir(parents=True)
    for name, text in FILES.items():
        (inner / name).write_text(text, encoding="utf-8")
    return inner.parent


def test_dates_ragged_edge_and_series_that_come_and_go(folder):
    panel = read_fred_md(folder)
    assert list(panel) == ["HOURS", "OLD", "NEW"]
    hours = panel["HOURS"].to_wide()
    assert list(hours.columns.strftime("%Y-%m-%d")) == ["2008-01-31", "2008-02-29"]
    assert list(hours.index.astype(str)) == ["2007-11", "2007-12", "2008-01"]
    np.testing.assert_array_equal(hours, [[40.1, 40.1], [40.2, 40.3], [np.nan, 40.4]])
    assert panel["OLD"].to_wide().to_numpy().tolist() == [[7]]
    assert panel["NEW"].to_wide().to_numpy().tolist() == [[1], [2]]


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar", "xztar"])
def test_archives_equal_the_folder_unless_cut_short_or_too_large(folder, kind, monkeypatch):
    archive = folder.parent / shutil.make_archive(folder.parent / "packed", kind, folder)
    assert read_fred_md(archive) == read_fred_md(folder)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="the limit is 100"):
        patch.setattr(limits, "MAX_BYTES", 100)
        read_fred_md(archive)
    archive.write_bytes(archive.read_bytes()[:150])
    with pytest.raises(InputError, match="packed"):
        read_fred_md(archive)


@pytest.mark.parametrize("until", ["2008-01", "2008-01-31", pd.Timestamp("2008-02-28")])
def test_later_vintages_are_not_parsed(folder, until):
    expected = read_fred_md(folder)["HOURS"].until("2008-01-31")
    (folder / "2008-03.csv").write_bytes(b"broken")
    assert read_fred_md(folder, "HOURS", until=until) == {"HOURS": expected}


def test_what_is_absent_is_named(folder):
    with pytest.raises(InputError, match="has 'hour'; did you mean 'HOURS'"):
        read_fred_md(folder, ["NEW", "hour"])
    with pytest.raises(InputError, match="no vintage dated 2007-12-31 or earlier"):
        read_fred_md(folder, until="2007-12")
    with pytest.raises(InputError, match="name each by its month"):
        read_fred_md(next(folder.rglob("current.csv")))
    with pytest.raises(InputError, match="cannot be read"):
        read_fred_md(folder / "absent.zip")
    (folder / "FRED-MD_2008m01.csv").write_text(FILES["2008-01.csv"], encoding="utf-8")
    with pytest.raises(InputError, match="vintage 2008-01 is also in"):
        read_fred_md(folder)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40.2", "4_0", "row 4, column 2: '4_0' is not a number"),
        ("40.2", "inf", "row 4, column 2"),
        ("40.2,", "40", "row 4: has 2 cells"),
        ("40.2,", "40,2,3", "row 4: has 4 cells"),
        ("12/01/2007", "", "row 4, column 1"),
        ("/2007", "/2008", "row 3, column 1: .*(later than the vintage|may come first)"),
        ("OLD", "HOURS", "row 1, column 3: 'HOURS' appears twice"),
        ("sasdate", "day", "not a FRED-MD file"),
    ],
)
def test_faults_are_placed(tmp_path, old, new, message):
    file = tmp_path / "2008-01.csv"
    file.write_text(FILES[file.name].replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_fred_md(file)


def test_a_provider_file_equals_pandas(samples):
    file = samples / "fred_md_2026-02.csv"
    expected = pd.read_csv(file, skiprows=[1], index_col=0)
    expected.index = pd.to_datetime(expected.index, format="%m/%d/%Y").to_period("M")
    ours = pd.DataFrame({name: series.latest() for name, series in read_fred_md(file).items()})
    pd.testing.assert_frame_equal(ours, expected.astype(float), check_names=False, rtol=1e-14)


def test_the_provider_archive(provider_data):
    archive = next((provider_data / "fred_md").glob("vintages.*"))
    panel = read_fred_md(archive, ["AWHMAN", "ACOGNO"], until="2001-06")
    assert len(panel["AWHMAN"].dates) == 23
    assert panel["ACOGNO"].dates[0] == pd.Timestamp("2001-05-31")
    assert [str(series.periods[-1]) for series in panel.values()] == ["2001-05", "2001-04"]
