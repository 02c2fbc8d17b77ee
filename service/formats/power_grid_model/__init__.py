"""power-grid-model's JSON input data, in its row and compact forms."""

from service.formats.power_grid_model.dataset import is_power_grid_model
from service.formats.power_grid_model.network import convert_dataset

__all__ = ["convert_dataset", "is_power_grid_model"]
