__version__ = "0.1.0"
# The `format` in run.json, which also stands for the results beside it.
RESULTS_FORMAT = 1
