"""Sound power per band and period."""
