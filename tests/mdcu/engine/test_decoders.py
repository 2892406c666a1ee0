import numpy as np

from mdcu.engine.decoders import order_crossover


def test_order_crossover():
    child = np.zeros(6, np.int64)
    order_crossover(np.arange(6), np.array([5, 3, 1, 4, 2, 0]), 2, 4, child)
    assert child.tolist() == [5, 1, 2, 3, 4, 0]
