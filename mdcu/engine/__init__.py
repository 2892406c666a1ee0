"""The models and compiled searches that the methods are built from. Not public."""
