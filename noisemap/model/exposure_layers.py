"""The exposure layers, and the columns that they add to other layers."""

from noisemap.model.columns import Column, Layer

LAYERS: tuple[Layer, ...] = ()
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {}
