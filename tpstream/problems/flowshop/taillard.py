"""Taillard's benchmark generator (European Journal of Operational Research 64, 1993).

python -m tpstream.problems.flowshop.taillard JOBS MACHINES SEED
"""

import sys

import numpy as np

from .instance import FlowShop

_MODULUS, _MULTIPLIER = 2**31 - 1, 16807


def generate(jobs: int, machines: int, seed: int) -> FlowShop:
    draws = [1 + (seed := seed * _MULTIPLIER % _MODULUS) * 99 // _MODULUS for _ in range(jobs * machines)]
    return FlowShop(np.array(draws, np.int64).reshape(machines, jobs).T.copy())


def as_text(shop: FlowShop) -> str:
    rows = (" ".join(f"{machine} {time}" for machine, time in enumerate(times)) for times in shop.times.tolist())
    return "\n".join([" ".join(map(str, shop.times.shape)), *rows, ""])


if __name__ == "__main__":
    print(as_text(generate(*map(int, sys.argv[1:]))), end="")
