"""Levels by bijlage XXXIII, the Dutch edition of CNOSSOS-EU."""
