"""Emission by bijlage XXXIII (CNOSSOS-EU). Its levels are unweighted; the powers that leave here are A-weighted."""
