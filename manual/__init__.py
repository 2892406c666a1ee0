"""The tools that build the manual: they run its code, and write its reference."""
