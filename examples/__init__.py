"""Case studies and lessons. Each file runs by itself."""
