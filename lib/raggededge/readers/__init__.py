"""Files of vintages, as their providers publish them."""

from raggededge.readers.detection import read_vintages

__all__ = ["read_vintages"]
