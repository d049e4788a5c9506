"""Static condensation of a 100,000-freedom deck segment.

The segment is a tube of beams, braced so that each node has a shell mesh's eight neighbours. Its
masters are its two rigid ends and 10 nodes between.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import Figures
from shmflow.arrays import FloatArray, IntArray
from shmflow.structure.condensation import condense, rigid_sections
from shmflow.structure.elements import Beam, Section, local_axes, turning
from shmflow.structure.solving import Sparse, scattered

AROUND, ALONG = 100, 170
BAR = Section(200e9, 77e9, 3e-3, 2e-6, 2e-6, 3e-6, 24.0, 0.03)


def run() -> Figures:
    # A process of its own, because the factors lie outside what tracemalloc sees.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure).result()


def _measure() -> Figures:
    points, stiffness, mass = _tube()
    nodes = np.arange(len(points))
    sections = [(np.zeros(3), nodes[:AROUND]), (np.array([18.0, 0, 0]), nodes[-AROUND:])]
    inner = np.linspace(2 * AROUND, len(points) - 2 * AROUND, 10).astype(int)
    sections += [(points[node], np.array([node])) for node in inner]
    with threadpool_limits(1):
        start = time.process_time()
        element = condense(stiffness, rigid_sections(points, sections, 6))
        element.reduce(mass)
        seconds = time.process_time() - start
    loads = np.random.default_rng(0).standard_normal(6 * len(points))
    masters = np.linalg.solve(element.stiffness[6:, 6:], element.loads(loads)[6:])
    left = stiffness @ element.expand(np.append(np.zeros(6), masters), loads) - loads
    unit = 1 if sys.platform == "darwin" else 1024
    return {
        "condense_freedoms": len(loads),
        "condense_masters": len(element.stiffness),
        "condense_seconds": seconds,
        "condense_peak_gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9,
        "condense_unbalanced_force": np.abs(left[element.slaves]).max() / np.abs(loads).max(),
    }


def _tube() -> tuple[FloatArray, Sparse, Sparse]:
    angle = np.tile(2 * np.pi * np.arange(AROUND) / AROUND, ALONG)
    x = np.repeat(np.linspace(0, 18, ALONG), AROUND)
    points = np.column_stack([x, 9 * np.cos(angle), 1.8 * np.sin(angle)])
    stiffness = mass = Sparse((6 * len(points),) * 2)
    for forward, sideways in ((0, 1), (1, -1), (1, 0), (1, 1)):
        stiff: list[tuple[IntArray, FloatArray]] = []
        heavy: list[tuple[IntArray, FloatArray]] = []
        for near in range(AROUND):
            far = forward * AROUND + (near + sideways) % AROUND
            chord = points[far] - points[near]
            beam, turn = Beam(BAR, float(np.linalg.norm(chord))), turning(local_axes(chord), 2)
            first = (6 * np.array([[near], [far]]) + np.arange(6)).ravel()
            rings = first + 6 * AROUND * np.arange(ALONG - forward)[:, None]
            for blocks, local in ((stiff, beam.stiffness()), (heavy, beam.mass())):
                matrix = turn.T @ local @ turn
                blocks += [(freedoms, matrix) for freedoms in rings]
        stiffness = stiffness + scattered(stiff, 6 * len(points))
        mass = mass + scattered(heavy, 6 * len(points))
    return points, stiffness, mass
