"""One file for each kind of move that `squeeze` makes."""
