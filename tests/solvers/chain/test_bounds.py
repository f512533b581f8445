"""The kernels stay inside their arrays. Numba checks that only when compiling afresh with checks on."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import itertools
import numpy as np
from solvers import fused_lasso, fusion_path
from tests.solvers.chain.signals import KINDS, problem

short = [(np.array(y), {}) for n in range(1, 5) for y in itertools.product([0, 1, 3, np.nan], repeat=n)]
seeded = [problem(kind, seed, n) for kind in KINDS for seed in (0, 6) for n in (1, 2, 511, 512, 513, 1025)]
for y, options in [*short, *seeded, (np.arange(3.0), {"breaks": [0, 1, 2]})]:
    if np.isnan(y).all():
        continue
    options["weights"] = np.ones(y.size)  # one compilation, of the kernels that index the most
    path = fusion_path(y, **options)
    for lam2 in (0, 0.5, 1e300, *path.events.lam2[-2:]):
        assert path.at(0.1, lam2).converged and fused_lasso(y, 0.1, lam2, **options).converged
"""


def test_degenerate_shapes_with_bounds_checked(tmp_path):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}
    root = Path(__file__).parents[3]
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=environment, cwd=root, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
