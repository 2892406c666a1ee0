"""The problem as arrays or as a model, its compiled kernels, and scoring."""
