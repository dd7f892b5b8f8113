"""Rail emission by bijlage IVf chapter 2."""

from noisemap.methods.rail.emission.power import SOURCE_HEIGHTS, rail_power

__all__ = ["SOURCE_HEIGHTS", "rail_power"]
