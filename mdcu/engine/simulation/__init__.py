"""A plan on days that go wrong, described to the simulation kernel."""
