"""Levels at reference points (geluidreferentiepunten) by bijlage IVg."""

from noisemap.products.reference_points.levels import check_input, reference_levels

__all__ = ["check_input", "reference_levels"]
