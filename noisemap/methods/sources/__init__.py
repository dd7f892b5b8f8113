"""Sources as more than one annex takes them: traffic, surfaces, track and industrial power."""
