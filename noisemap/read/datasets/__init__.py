"""What the rows and columns of each national data set mean. `read/presets.py` lists them."""
