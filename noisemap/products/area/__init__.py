"""The attention area (geluidaandachtsgebied) of bijlage IVc."""

from noisemap.products.area.product import attention_area, check_input, fixed_area, grid_levels

__all__ = ["attention_area", "check_input", "fixed_area", "grid_levels"]
