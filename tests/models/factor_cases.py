"""Known factor models, their general state-space form, and draws from it."""

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from raggededge.models import DynamicFactorModel, DynamicFactorParameters
from raggededge.smoothers import StateSpace

WEIGHTS = [1, 2, 3, 2, 1]


def known_model(monthly, quarterly, releases, *, blocks=1, lags=1, seed=0):
    """The first block is global; the series take turns in the others."""
    rng = np.random.default_rng(seed)
    names = [f"m{i}" for i in range(monthly)] + [f"q{i}" for i in range(quarterly)]
    estimates = [f"gdp{k + 1}" for k in range(releases)]
    series, factors = names + estimates, [f"block{j}" for j in range(blocks)]
    second = {
        name: factors[1 + i % (blocks - 1)] if blocks > 1 else factors[0]
        for i, name in enumerate(names)
    }
    members = {
        name: sorted({factors[0], second.get(name, factors[min(1, blocks - 1)])}) for name in series
    }
    model = DynamicFactorModel(
        factors=dict.fromkeys(factors, 1),
        blocks=members,
        quarterly=names[monthly:],
        releases=estimates,
        lags=lags,
    )
    size = np.r_[np.ones(monthly), np.full(quarterly + releases, 0.2)]
    loads = np.array([[block in members[name] for block in factors] for name in series])
    transition, cov = np.diag(rng.uniform(-0.3, 0.5, len(series))), np.diag(0.4 * size**2)
    if releases:
        k = np.arange(releases)
        transition[-releases:, -releases:] = 0.3 * np.eye(releases) + 0.1 * np.eye(releases, k=-1)
        cov[-releases:, -releases:] = 0.016 * 0.8 ** np.abs(k[:, None] - k)
    roots = np.diag(np.linspace(0.7, 0.3, blocks))
    parameters = DynamicFactorParameters(
        loadings=pd.DataFrame(
            rng.uniform(0.4, 0.8, loads.shape) * loads * size[:, None], series, factors
        ),
        factor_transition=pd.DataFrame(
            np.hstack([roots * (-0.3) ** lag for lag in range(lags)]), factors
        ),
        factor_cov=pd.DataFrame(np.eye(blocks), factors, factors),
        idiosyncratic_transition=pd.DataFrame(transition, series, series),
        idiosyncratic_cov=pd.DataFrame(cov, series, series),
        means=pd.Series(rng.normal(size=len(series)), series),
        scales=pd.Series(rng.uniform(0.5, 2, len(series)), series),
    )
    return model, parameters


def state_space(model, p):
    """The textbook form, with five lags of the factors and of each quarterly term."""
    series, loadings = p.loadings.index, p.loadings.to_numpy()
    slow, r = series.isin([*model.quarterly, *model.releases]), loadings.shape[1]

    def part(matrix, chosen):
        return matrix.to_numpy()[np.ix_(chosen, chosen)]

    def lagged(transition, cov, depth):
        size = depth * len(cov)
        top = np.pad(transition, ((0, 0), (0, size - transition.shape[1])))
        return np.vstack([top, np.eye(size - len(cov), size)]), np.pad(cov, (0, size - len(cov)))

    parts = [lagged(p.factor_transition.to_numpy(), p.factor_cov.to_numpy(), 5)] + [
        lagged(part(p.idiosyncratic_transition, chosen), part(p.idiosyncratic_cov, chosen), depth)
        for chosen, depth in ((~slow, 1), (slow, 5))
    ]
    common = np.where(
        slow[:, None], np.kron(WEIGHTS, loadings), np.pad(loadings, ((0, 0), (0, 4 * r)))
    )
    own = np.eye(len(series))
    design = np.hstack([common, own[:, ~slow], np.kron(WEIGHTS, own[:, slow])])
    return StateSpace(
        design=p.scales.to_numpy()[:, None] * design,
        obs_intercept=p.means,
        transition=block_diag(*(transition for transition, _ in parts)),
        state_cov=block_diag(*(cov for _, cov in parts)),
    )


def draw(model, parameters, months, *, seed=0, missing=0.0, start="1992-01"):
    rng = np.random.default_rng(seed)
    values = state_space(model, parameters).simulate(months, seed=rng).observations
    values[rng.random(values.shape) < missing] = np.nan
    data = pd.DataFrame(
        values, pd.period_range(start, periods=months, freq="M"), parameters.loadings.index
    )
    data.loc[data.index.month % 3 != 0, [*model.quarterly, *model.releases]] = np.nan
    return data


def statsmodels_twin(model, data, **options):
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    slow = [*model.quarterly, *model.releases]
    quarterly = data.loc[data.index.month % 3 == 0, slow]
    return DynamicFactorMQ(
        data.drop(columns=slow),
        endog_quarterly=quarterly.set_axis(quarterly.index.asfreq("Q")),
        factors={name: list(blocks) for name, blocks in model.blocks.items()},
        factor_orders=model.lags,
        **options,
    )
