"""Plain models in other libraries: the baselines of the benchmarks, and the tests' oracles."""
