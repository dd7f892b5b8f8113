"""The terms of each method, a small function per formula."""
