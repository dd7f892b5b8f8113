"""A model as the flat arrays and spatial indexes that kernels read."""
