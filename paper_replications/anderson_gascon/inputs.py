"""The study's four archives of annualised growth rates."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from raggededge import Vintages
from raggededge.datasets import provider_file
from raggededge.readers import read_vintages
from raggededge.vintages import simulate_vintages

FILES = (
    "alfred/GDPC1.txt",
    "alfred/GDP.csv",
    "philadelphia/ROUTPUTQvQd.xlsx",
    "philadelphia/employMvMd.xlsx",
)
# Figure A1 starts with the advance estimate of 1991Q4.
PAPER_VINTAGES = ("1992-01-01", "2008-07-31")
LATE_LOOK = "2009-02-27"
# Fixed, so that the providers' longer files give the same results.
LAST_VINTAGE = "2025-12-31"


@dataclass(frozen=True)
class Inputs:
    built: Vintages
    """Nominal GDP times its deflator, as in the paper's Appendix B: advance estimates only."""
    real: Vintages
    """Real GDP in the same vintages."""
    late_look: float
    """Real growth in the paper's last quarter, as published when the paper was written."""
    output: Vintages
    """Real GNP, and from 1992 real GDP, in every quarterly vintage."""
    payrolls: Vintages


def load(data: Path | None = None) -> Inputs:
    """Read the provider files."""
    real, nominal, output, payrolls = (read_vintages(provider_file(name, data)) for name in FILES)
    advance = real.thin().since(PAPER_VINTAGES[0]).until(PAPER_VINTAGES[1])
    growth = _growth(advance, "real GDP")
    return Inputs(
        built=_growth(times_deflator(nominal, advance), "GDP × deflator"),
        real=growth,
        late_look=_growth(real, "real GDP").as_of(LATE_LOOK)[growth.periods[-1]],
        output=_growth(output.until(LAST_VINTAGE), "US real output"),
        payrolls=_growth(payrolls.until(LAST_VINTAGE), "US payrolls"),
    )


def times_deflator(nominal: Vintages, real: Vintages) -> Vintages:
    """Nominal GDP times the implicit deflator, which is nominal over real.

    The two archives' dates differ now and then, so nominal GDP is read as of each real vintage.
    The deflator's base year scales a whole vintage, and drops out of its growth rates.
    """
    return Vintages(
        pd.DataFrame({date: nominal.as_of(date) ** 2 / real.as_of(date) for date in real.dates})
    )


def demo() -> Inputs:
    """Simulated stand-ins. The first two follow the paper's calendar."""

    def simulated(name: str, periods: int, start: str, seed: int, bias: float = 0.0) -> Vintages:
        draw = simulate_vintages(
            periods, seed=seed, start=start, bias=bias, noise_sd=1.0, news_sd=1.0, decay=0.92
        )
        return Vintages(draw.vintages.to_wide(), f"simulated {name}")

    real = simulated("real GDP", 116, "1980Q1", seed=1)
    built = simulated("biased GDP", 116, "1980Q1", seed=1, bias=-0.6)
    first, last = PAPER_VINTAGES
    return Inputs(
        built=built.since(first).until(last),
        real=real.since(first).until(last),
        late_look=real.as_of(LATE_LOOK)["2008Q2"],
        output=simulated("output", 103, "2000Q1", seed=2).since("2005-01-01"),
        # Quarterly like the rest, since fifteen years of months would make the demo slow.
        payrolls=simulated("employment", 103, "2000Q1", seed=3).since("2005-01-01"),
    )


def _growth(levels: Vintages, name: str) -> Vintages:
    return Vintages(levels.growth(annualize=True).to_wide(), name)
