"""Stilhoven, a made-up town to run and to copy from."""
