"""The terms of propagation by bijlage XXXIII 2.5 (CNOSSOS-EU), as shares of the energy that pass."""
