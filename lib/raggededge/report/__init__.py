"""A report on one series' revisions: their size, their nature, and where the latest may end up."""

from raggededge.report.analysis import revision_report
from raggededge.report.page import RevisionReport

__all__ = ["RevisionReport", "revision_report"]
