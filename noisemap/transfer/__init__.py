"""The law's formulas for what sound loses between source and receiver."""
