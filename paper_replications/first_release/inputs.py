"""The courses of the race: a series, a horizon and a starting date, fixed before any scoring."""

from dataclasses import dataclass
from pathlib import Path

from raggededge import Vintages
from raggededge.datasets import load_brazil, load_uk, provider_file
from raggededge.readers import read_vintages
from raggededge.vintages import simulate_vintages

FILES = ("philadelphia/ROUTPUTQvQd.xlsx", "philadelphia/employMvMd.xlsx")
# Fixed, so that the providers' longer files give the same results.
LAST_VINTAGE = "2025-12-31"


@dataclass(frozen=True)
class Course:
    name: str
    vintages: Vintages
    start: str
    """Vintages before this date serve only for estimation."""
    horizon: int = 2
    """The target is the newest period's value this many periods later."""
    simulated: bool = False


def load(data: Path | None = None) -> tuple[Course, ...]:
    """Read the provider files, and add the bundled and simulated archives."""
    output, payrolls = (
        _growth(read_vintages(provider_file(name, data)).until(LAST_VINTAGE)) for name in FILES
    )
    # Months are many, and the time to backcast grows with the archive.
    payrolls = Vintages(payrolls.since("1990-01-01").to_wide().loc["1985":], payrolls.name)
    return (
        Course("US GDP", output, "1982-01-01"),
        Course("US GDP, 3 years", output, "1982-01-01", horizon=12),
        Course("US payrolls", payrolls, "2002-01-01"),
        Course("UK GDP", _growth(load_uk("gdp")), "2008-07-01"),
        Course("UK jobless rate", load_uk("unemployment").growth("difference"), "2012-01-01"),
        Course("Brazil GDP", _growth(load_brazil("gdp")), "2017-01-01"),
        _noisy_agency(),
    )


def demo() -> tuple[Course, ...]:
    """One short course, on bundled data."""
    return (Course("Brazil GDP", _growth(load_brazil("gdp").until("2021-12-31")), "2017-01-01"),)


def _noisy_agency() -> Course:
    draw = simulate_vintages(160, seed=0, start="1980Q1", noise_sd=2.0, decay=0.5)
    return Course("Simulated noise", draw.vintages, "2002-01-01", simulated=True)


def _growth(levels: Vintages) -> Vintages:
    # In logs, since compounding a month of 2020 to a year distorts its revisions.
    return levels.growth("log", annualize=True)
