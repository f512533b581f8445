"""Small problems with known answers, given to five decimals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import fused_lasso, fusion_path

# name: (arguments, beta, objective)
CASES = {
    "integers": ({"y": [0, 0, 3, 3], "lam2": 1}, [0.5, 0.5, 2.5, 2.5], 2.5),
    "two equal points": ({"y": [1, 1], "lam2": 2}, [1.0, 1.0], 0.0),
    "three equal points": ({"y": [1, 1, 1], "lam2": 3}, [1.0, 1.0, 1.0], 0.0),
    "ramp": ({"y": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], "lam2": 3}, [2, 2, 2, 3, 4, 5, 6, 7, 7, 7], 20.0),
    "step at an odd index": (
        {"y": [0, 0, 0, 0, 0, 0, 0, 5, 5, 5, 5, 5, 5], "lam2": 1},
        [
            0.14286,
            0.14286,
            0.14286,
            0.14286,
            0.14286,
            0.14286,
            0.14286,
            4.83333,
            4.83333,
            4.83333,
            4.83333,
            4.83333,
            4.83333,
        ],
        4.84524,
    ),
    "weights": ({"y": [0, 4], "lam2": 1, "weights": [1, 3]}, [1.0, 3.66667], 3.33333),
    "weights with lam1": (
        {"y": [0, 4, -3], "lam1": 0.5, "lam2": 1, "weights": [1, 3, 2]},
        [0.5, 2.83333, -2.0],
        16.83333,
    ),
    "breaks": ({"y": [0, 0, 0, 1, 1, 1], "lam2": 1.5, "breaks": [3]}, [0.0, 0.0, 0.0, 1.0, 1.0, 1.0], 0.0),
    "falling image": ({"y": [[200, 10], [200, 10]], "lam2": 5}, [[195.0, 15.0], [195.0, 15.0]], 1850.0),
    "lam2 per axis": ({"y": [[0, 4], [8, 2]], "lam2": [0.25, 1.5]}, [[1.75, 2.75], [6.25, 3.25]], 11.875),
    "grid pair fused": (
        {"y": [[10, 11, 1], [12, 7, 8]], "lam2": 0.5},
        [[10.25, 10.25, 2.0], [11.0, 7.75, 7.75]],
        11.875,
    ),
    "grid pair split": (
        {"y": [[10, 11, 1], [12, 7, 8]], "lam2": 2},
        [[9.0, 9.0, 5.0], [9.0, 9.0, 8.0]],
        33.0,
    ),
    "grid pair fused again": (
        {"y": [[10, 11, 1], [12, 7, 8]], "lam2": 3.9},
        [[8.16667, 8.16667, 8.16667], [8.16667, 8.16667, 8.16667]],
        39.41667,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_known_answer(name):
    arguments, beta, objective = CASES[name]
    fit = fused_lasso(**arguments, tol=1e-10)
    assert fit.converged
    assert_allclose(fit.beta, beta, rtol=0, atol=5e-6)
    assert fit.objective == pytest.approx(objective, abs=5e-6)


@pytest.mark.parametrize("name", [name for name, (_, beta, _) in CASES.items() if np.ndim(beta) == 1])
def test_known_answer_on_the_path(name):
    arguments, beta, objective = CASES[name]
    path = fusion_path(arguments["y"], weights=arguments.get("weights"), breaks=arguments.get("breaks"))
    fit = path.at(arguments.get("lam1", 0), arguments["lam2"])
    assert_allclose(fit.beta, beta, rtol=0, atol=5e-6)
    assert fit.objective == pytest.approx(objective, abs=5e-6)


def test_bytes_do_not_wrap_around():
    arguments, beta, _ = CASES["falling image"]
    assert_allclose(fused_lasso(np.array(arguments["y"], np.uint8), lam2=5).beta, beta)
