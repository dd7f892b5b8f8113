"""The checked layers, their columns, the settings and the errors."""
