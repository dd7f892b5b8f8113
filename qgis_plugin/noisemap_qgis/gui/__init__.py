"""Dialogs, panels and the map tool."""
