"""What `fused_lasso` accepts and refuses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import fused_lasso

NAN, INF = np.nan, np.inf
IMAGE = [[1, 2], [3, 4]]

REFUSALS = [
    ({"y": 3}, "y must have 1, 2 or 3 axes, not 0"),
    ({"y": np.ones((2, 2, 2, 2))}, "y must have 1, 2 or 3 axes, not 4"),
    ({"y": []}, "y is empty"),
    ({"y": np.ones((3, 0))}, "y is empty"),
    ({"y": [NAN, NAN]}, "y has no observed value"),
    ({"y": [[NAN]]}, "y has no observed value"),
    ({"y": [NAN, 1, -INF]}, "y is infinite at index 2"),
    ({"y": [[1, INF]]}, r"y is infinite at index \(0, 1\)"),
    ({"y": [1, -1.7e308]}, "y reaches 1.7e.308"),
    ({"y": [1, 10**400]}, "y must hold real numbers"),
    ({"y": [1j, 2]}, "y must hold real numbers"),
    ({"y": ["1", "2"]}, "y must hold real numbers"),
    ({"y": [[1, 2], [3]]}, "y must be a rectangular array"),
    ({"lam1": -1}, "lam1 must be a finite number of at least 0"),
    ({"lam1": [1, 2]}, "lam1 must be one number"),
    ({"lam2": NAN}, "lam2 must be a finite number"),
    ({"lam2": [1, 2]}, r"lam2 must be one number or one per axis \(1\)"),
    ({"y": IMAGE, "lam2": [1]}, r"lam2 must be one number or one per axis \(2\)"),
    ({"y": IMAGE, "lam2": [1, -1]}, "lam2 must be a finite number"),
    ({"weights": [1, 1]}, "weights must have the shape of y"),
    ({"weights": [1, 0, 1]}, "not 0.0 at index 1; to leave a point out, put NaN in y"),
    ({"weights": [1, 1, NAN]}, "weights must be finite and above 0"),
    ({"weights": [INF, 1, 1]}, "weights must be finite and above 0"),
    ({"weights": [1e-300, 1, 1]}, "weights must lie within a factor"),
    ({"y": IMAGE, "weights": [[1, 1], [-1, 1]]}, r"not -1.0 at index \(1, 0\)"),
    ({"breaks": [3]}, "breaks must be indices of y, from 0 to 2, not 3"),
    ({"breaks": [-1]}, "breaks must be indices of y"),
    ({"breaks": [1.5]}, "breaks must be whole numbers"),
    ({"breaks": [NAN]}, "breaks must be whole numbers"),
    ({"breaks": [[1]]}, "breaks must be a list"),
    ({"breaks": [False, True, False]}, "breaks must be indices, not booleans"),
    ({"y": IMAGE, "breaks": [1]}, "breaks apply to a signal"),
    ({"tol": 0}, "tol must be above 0"),
    ({"max_iter": 0}, "max_iter must be a whole number"),
    ({"max_iter": INF}, "max_iter must be a whole number"),
    ({"monitor": True}, "monitor must be a function"),
    ({"warm_start": np.zeros(3)}, "warm_start must be an earlier Fit"),
]


@pytest.mark.parametrize(("arguments", "message"), REFUSALS)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        fused_lasso(**{"y": [1, 2, 3], **arguments})


def test_a_warm_start_must_have_the_same_shape():
    earlier = fused_lasso([0, 4], lam2=0.5)
    assert fused_lasso([0, 4], warm_start=earlier).beta.tolist() == [1, 3]
    with pytest.raises(ValueError, match=r"warm_start must have the shape of y, \(1, 2\), not \(2,\)"):
        fused_lasso([[0, 4]], warm_start=earlier)


@pytest.mark.parametrize("dtype", ["u1", "i2", "u8", "f2", "f4", ">f8", "f8", object])
def test_any_real_dtype_and_layout(dtype):
    y = np.array([10, 0, 200, 0], dtype)[2::-2]
    y.flags.writeable = False
    assert fused_lasso(y, lam2=[5]).beta.tolist() == [195, 15]


def test_masked_points_are_missing_and_their_weights_ignored():
    y = np.ma.array([0, 99, 4], mask=[0, 1, 0])
    for weight in (0, -1, NAN):
        assert_array_equal(fused_lasso(y, weights=[1, weight, 1]).beta, [1, NAN, 3])


@pytest.mark.parametrize("shape", [(6,), (2, 3)])
@pytest.mark.parametrize("lam2", [0, 1])
def test_inputs_are_left_alone(shape, lam2):
    y, weights = np.arange(6.0).reshape(shape), np.full(shape, 3.0)
    fit = fused_lasso(y, lam2=lam2, weights=weights)
    assert y.ravel().tolist() == [0, 1, 2, 3, 4, 5]
    assert np.all(weights == 3)
    assert y.flags.writeable
    assert weights.flags.writeable
    assert not np.shares_memory(fit.beta, y)


def test_a_row_or_column_is_a_signal_except_at_a_hole():
    y = np.random.default_rng(0).normal(size=30)
    for image in (y[None], y[:, None]):
        assert_allclose(fused_lasso(image, tol=1e-10).beta.ravel(), fused_lasso(y).beta, atol=1e-4)
    assert_array_equal(fused_lasso([[0, NAN, 4]]).beta, [[0, NAN, 4]])
