"""The law's methods, a folder per annex. They use `sources` and `sectors`, and never each other."""
