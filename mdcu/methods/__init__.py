"""One file per method. `mdcu.solve` is the public door to them."""
