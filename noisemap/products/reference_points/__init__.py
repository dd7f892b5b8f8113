"""Levels at reference points (geluidreferentiepunten) by bijlage IVg."""

from noisemap.products.reference_points.levels import reference_levels

__all__ = ["reference_levels"]
