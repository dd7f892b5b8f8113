"""The engine as a separate process. Nothing here imports QGIS."""
