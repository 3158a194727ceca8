"""The change in a forecast, split among the data that caused it."""

from dataclasses import dataclass

import pandas as pd

from raggededge.notebooks import html_summary


@dataclass(frozen=True, eq=False, repr=False)
class News:
    """`after` = `before` + the sum of `revisions` + the sum of the impacts in `releases`.

    Attributes
    ----------
    target : what is forecast, such as "GDP 1, 2008Q4"
    before, after : the two forecasts
    sd : the standard deviation of the later one
    revisions : by series, the impact of changed and withdrawn values
    releases : a row for each new value, by series and month
        `actual`; `expected`, given the revised older data; their difference, `surprise`; its
        standard deviation, `surprise_sd`; `weight`; and `impact`, which is weight times surprise.
    """

    target: str
    before: float
    after: float
    sd: float
    revisions: pd.Series
    releases: pd.DataFrame

    def by_series(self) -> pd.DataFrame:
        """The impacts of each series' new values and of its revisions."""
        impacts = self.releases["impact"].groupby("series", sort=False).sum()
        return pd.DataFrame({"releases": impacts, "revisions": self.revisions}).fillna(0.0)

    def __repr__(self) -> str:
        return f"{self._title()}\n{self.releases.round(3)}"

    def _repr_html_(self) -> str:
        return html_summary(self._title(), self.releases, "{:z.3f}".format)

    def _title(self) -> str:
        return (
            f"{self.target}: {self.before:.3f} before, "
            f"{self.revisions.sum():+z.3f} from revisions, "
            f"{self.releases['impact'].sum():+z.3f} from new values, {self.after:.3f} after"
        )
