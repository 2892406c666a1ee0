"""Speed and quality runs. Start one with ``python -m benchmarks.NAME``."""
