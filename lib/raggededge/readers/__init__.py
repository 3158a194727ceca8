"""Files of vintages, as their providers publish them."""

from raggededge.readers.alfred_client import fetch_alfred
from raggededge.readers.detection import read_vintages
from raggededge.readers.fred_md import read_fred_md

__all__ = ["fetch_alfred", "read_fred_md", "read_vintages"]
