"""The report of a study, made from its table alone: one page, and each figure and table as files for a paper."""

from sectio.reports.page.report import Report

__all__ = ["Report"]
