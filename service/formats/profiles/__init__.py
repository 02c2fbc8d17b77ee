"""Reads CSV files and workbooks as the profiles of a time series."""

from gridsolve.service.formats.profiles.attach import attach_profiles

__all__ = ["attach_profiles"]
