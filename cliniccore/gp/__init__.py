"""Expression trees, and their evolution."""
