"""Scenes, files and plain reference calculations that several tests use."""
