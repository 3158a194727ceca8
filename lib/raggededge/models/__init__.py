"""Models of revised data. Each is a set of options with a `fit` method that returns a result."""

from raggededge.models.anderson_gascon import (
    AndersonGascon,
    AndersonGasconFit,
    AndersonGasconParameters,
)
from raggededge.models.backcast import Backcast, RevisionFit, RevisionModel, replay
from raggededge.models.factor.fit import DynamicFactorFit
from raggededge.models.factor.model import DynamicFactorModel
from raggededge.models.factor.news import News
from raggededge.models.factor.parameters import DynamicFactorParameters
from raggededge.models.midas.alignment import Lags
from raggededge.models.midas.fit import MidasFit
from raggededge.models.midas.model import Midas
from raggededge.models.repeated import repeated_forecasts
from raggededge.models.revision_moments import RevisionMatrix, revision_matrix

__all__ = [
    "AndersonGascon",
    "AndersonGasconFit",
    "AndersonGasconParameters",
    "Backcast",
    "DynamicFactorFit",
    "DynamicFactorModel",
    "DynamicFactorParameters",
    "Lags",
    "Midas",
    "MidasFit",
    "News",
    "RevisionFit",
    "RevisionMatrix",
    "RevisionModel",
    "repeated_forecasts",
    "replay",
    "revision_matrix",
]
