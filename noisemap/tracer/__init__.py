"""Compiled geometry: sectors, source points, paths and their profiles."""
