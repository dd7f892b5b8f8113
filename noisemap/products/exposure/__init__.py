"""The people, dwellings and land exposed to each kind of source, and the harm that follows."""
