"""Random draws for the compiled searches."""

import numpy as np

from cliniccore.jit import inlined

_MODULUS, _MULTIPLIER = 2_147_483_647, 48_271  # Park and Miller's generator


@inlined
def below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@inlined
def one_in(rng: np.random.Generator, count: int) -> bool:
    return below(rng, count) == 0


@inlined
def new_draw(rng: np.random.Generator) -> int:
    """A number above 0, from which `next_draw` makes more at next to no cost."""
    return 1 + below(rng, _MODULUS - 1)


@inlined
def next_draw(draw: int) -> int:
    return draw * _MULTIPLIER % _MODULUS
