"""Compiled work on one visit at a time: what it takes up, what that costs, and where it fits."""
