"""Deliveries to the national register (CVGG) in IMGeluid 3.1."""
