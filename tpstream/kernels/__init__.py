"""The toolkit for compiled code, which docs/python/kernels.md describes. Importing it imports numba."""

from . import bitset, random, vectors
from .instructions import copy_into, trailing_zeros
from .jit import bare, inline, kernel

__all__ = ["bare", "bitset", "copy_into", "inline", "kernel", "random", "trailing_zeros", "vectors"]
