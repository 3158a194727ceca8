"""The providers' real files, against a plain read with pandas and openpyxl."""

import numpy as np
import pandas as pd
import pytest

from raggededge.readers import read_vintages


def assert_same_cells(vintages, table):
    table = table.dropna(how="all")
    np.testing.assert_array_equal(vintages.to_wide().to_numpy(), table.to_numpy(dtype=float))


def assert_same_as_alfred(path, table):
    vintages = read_vintages(path)
    assert_same_cells(vintages, table)
    assert [f"{vintages.name}_{date:%Y%m%d}" for date in vintages.dates] == list(table.columns)
    assert vintages.periods.equals(pd.DatetimeIndex(table.dropna(how="all").index).to_period("Q"))


@pytest.mark.parametrize(
    ("name", "engine", "first_date", "step"),
    [
        ("ROUTPUTQvQd", "openpyxl", "1965-11-15", 3),
        # openpyxl would take seconds here; the layout is still read independently.
        ("iptMvMd", "calamine", "1962-11-15", 1),
    ],
)
def test_philadelphia(provider_data, name, engine, first_date, step):
    path = provider_data / "philadelphia" / f"{name}.xlsx"
    vintages, table = read_vintages(path), pd.read_excel(path, index_col=0, engine=engine)
    assert_same_cells(vintages, table)
    dates = pd.date_range(first_date, periods=table.shape[1], freq=pd.DateOffset(months=step))
    assert list(vintages.dates) == list(dates)
    spelling = "%Y:Q%q" if name.endswith("Qd") else "%Y:%m"
    assert list(vintages.periods.strftime(spelling)) == list(table.dropna(how="all").index)


@pytest.mark.parametrize(("name", "delimiter"), [("GDPC1.txt", "\t"), ("GDP.csv", ",")])
def test_alfred_text(provider_data, name, delimiter):
    path = provider_data / "alfred" / name
    table = pd.read_csv(path, sep=delimiter, index_col=0, na_values=".")
    assert_same_as_alfred(path, table)


def test_alfred_workbook(samples):
    path = samples / "alfred_wide.xlsx"
    assert_same_as_alfred(path, pd.read_excel(path, sheet_name=1, index_col=0, engine="openpyxl"))
