"""Tiles, threads, clusters, resuming and progress. It knows no acoustics."""
