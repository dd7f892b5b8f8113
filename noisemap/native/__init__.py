"""What the kernels need from numba: a cache that is safe to trust, and vector arithmetic."""
