"""The seeded generators of the formula language, so that IPOPT gets the same data.

The benchmark recomputes each cost that riemann-lab reports from these arrays, and fails if the two
differ.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def _rotate_right(value: int, by: int, bits: int) -> int:
    value %= 1 << bits
    return (value >> by | value << (bits - by)) % (1 << bits)


def _uniforms(seed: int) -> Iterator[float]:
    """PCG's 128-bit multiplicative generator, its state spread from the seed by PCG32."""
    state = 1
    for word in range(4):
        seed = (seed * 6364136223846793005 + 11634580027462260723) % (1 << 64)
        state |= _rotate_right((seed >> 18 ^ seed) >> 27, seed >> 59, 32) << 32 * word
    while True:
        state = state * 0x2360ED051FC65DA44385DF649FCCF645 % (1 << 128)
        yield ((_rotate_right(state >> 64 ^ state, state >> 122, 64) >> 12) + 0.5) / (1 << 52)


def _normals(seed: int) -> Iterator[float]:
    uniforms = _uniforms(seed)
    while True:
        u, v = 2 * next(uniforms) - 1, 2 * next(uniforms) - 1
        if (s := u * u + v * v) < 1:
            scale = math.sqrt(-2 * math.log(s) / s)
            yield from (u * scale, v * scale)


def rand(rows: int, cols: int, seed: int) -> Array:
    entries = np.fromiter(islice(_uniforms(seed), rows * cols), np.float64)
    return entries.reshape((rows, cols), order="F")


def randn(rows: int, cols: int, seed: int) -> Array:
    entries = np.fromiter(islice(_normals(seed), rows * cols), np.float64)
    return entries.reshape((rows, cols), order="F")


def spike(n: int, support: int, seed: int) -> Array:
    vector, needed = np.zeros(n), support
    for i, uniform in enumerate(islice(_uniforms(seed), n)):
        if uniform * (n - i) < needed:
            vector[i], needed = support**-0.5, needed - 1
    return vector


def planted(n: int, within: float, across: float, seed: int) -> Array:
    uniforms, upper = _uniforms(seed), np.zeros((n, n))
    for i in range(n):
        own_end = n // 2 if i < n // 2 else n
        for j, end, probability in ((i, own_end, within), (own_end - 1, n, across)):
            while (j := j + 1 + int(math.log(next(uniforms)) / math.log1p(-probability))) < end:
                upper[i, j] = 1
    return upper + upper.T
