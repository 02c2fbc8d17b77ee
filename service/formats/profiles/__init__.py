"""Files of a column per element and a row per step, as the profiles of a time series."""

from gridsolve.service.formats.profiles.attach import attach_profiles

__all__ = ["attach_profiles"]
