"""The attention area (geluidaandachtsgebied) of bijlage IVc."""

from noisemap.products.area.product import attention_area, check_input

__all__ = ["attention_area", "check_input"]
