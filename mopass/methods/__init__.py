"""One file per method. `mopass.search` is the public door to them."""
