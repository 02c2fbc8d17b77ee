"""Reads power-grid-model's JSON input data, in its row and compact forms."""

from gridsolve.service.formats.power_grid_model.network import read

__all__ = ["read"]
