"""Which lines belong to one road (IVd 1.2.3), where the input does not say so: `--find-sections`."""
