"""Grids of runs that survive being killed, and the reruns of the papers built on them."""
