import os
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...compiled import CompiledProblem
from ...problem import Context, Solution
from ..family import Answer, BuiltIn
from . import active, branching, elite, routes, windows
from .instance import JobShop
from ..lanes import BYTES
from .routes import *
from .verify import makespan
from .windows import *

KNOBS = np.array([4, 10, 10, 0.05, 60, 0.05, 3, 2, 0, 1, 0, 4, 0.1, 99, 0,0,0,0,0,0,0,0], float)

class Workspace(NamedTuple):
    tree: branching.Data
    elite: elite.Elite


class Disjunctive(BuiltIn[JobShop], CompiledProblem):
    family, method, verifier = "jobshop", "disjunctive", makespan
    branch = staticmethod(branching.branch)
    bound = staticmethod(branching.bound)
    value = staticmethod(branching.value)
    trivial = staticmethod(branching.trivial)

    def workspace(self):
        shop = self.instance
        first = dispatch(shop)
        horizon = int((first + shop.times).max(initial=0))
        dtype = np.int16
        width = 16
        counts = np.bincount(shop.machines, minlength=len(shop.machine_names))
        padded = -(-counts // width) * width
        firsts = padded.cumsum() - padded
        order = np.lexsort((shop.times, shop.machines))
        slot = np.empty(len(order), np.int64)
        slot[order] = np.arange(len(order)) + np.repeat(firsts - (counts.cumsum() - counts), counts)
        slots = int(padded.sum())
        def lay(v, fill=0, dt=dtype):
            out = np.full((*v.shape[:-1], slots), fill, dt); out[..., slot] = v; return out
        floor = Floor(slots, firsts, counts, lay(shop.machines, 0, np.uint32), lay(shop.times), lay(np.append(slot, NONE)[neighbours(shop)[::-1]], NONE, np.int32),
            np.concatenate([np.arange(width), 1 << np.arange(width)]).astype(dtype), np.zeros((2, padded.max() // width, slots), np.uint16), np.zeros(padded.max(), dtype), np.zeros(4096, dtype), np.zeros(4), KNOBS, np.ones(slots))
        m = lay(margins(shop))
        root = np.concatenate([np.zeros(WINDOWS), m.ravel(), np.ones(len(counts)), np.zeros(2 * slots)]).astype(dtype)
        root[BOUND], root[LIMIT] = simple_bound(shop), horizon
        self.__dict__["_root"], self.__dict__["_slot"] = root, slot
        tree = branching.Data(floor, m[TAIL], np.full((2, slots), 10.), np.array([0, 0, 0.005, 0]), np.zeros((4, len(root)), dtype), np.zeros((256, 2), np.int64), np.zeros(256), np.zeros((2, slots)), np.ones((slots, 32)))
        self.__dict__["tree"] = tree
        return Workspace(tree, elite.start(shop, first))

    def kernel_data(self, workspace):
        return workspace.tree

    def root(self):
        return self._root

    def decode(self, state):
        return self.instance.answer(state[WINDOWS + self._slot].tolist())


problem = Disjunctive
