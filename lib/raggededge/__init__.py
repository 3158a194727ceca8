"""Vintages, smoothers and scoring rules for data that arrive late and get revised."""

from raggededge.errors import InputError
from raggededge.vintages import Vintages

__all__ = ["InputError", "Vintages"]
