"""The Processing provider: an algorithm for each command that the engine describes."""
