"""The time-indexed model of a real unit, which gives the bounds and the proofs."""
