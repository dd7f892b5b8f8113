"""From a scene and receivers to levels: kernels, tiles, threads and progress."""
