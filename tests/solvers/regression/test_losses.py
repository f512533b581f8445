import numpy as np
import pytest

from solvers import ElasticNet, FusedLasso, LADLasso, Lasso, cross_validate, descent_steps, regression_path

X = np.random.default_rng(0).normal(size=(30, 4))
Y = X[:, 0] + np.random.default_rng(1).standard_t(2, 30)
CALLS = {
    "path": lambda penalty, **loss: regression_path(X, Y, penalty, [2, 0.5], **loss).betas,
    "validation": lambda penalty, **loss: cross_validate(X, Y, penalty, lams=[2, 0.5], **loss).errors,
    "steps": lambda penalty, **loss: list(descent_steps(X, Y, penalty, 0.5, **loss))[-1].beta,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_lad_lasso_is_the_lasso_with_the_absolute_loss(call):
    np.testing.assert_array_equal(call(Lasso(), loss="absolute"), call(LADLasso()))
    np.testing.assert_array_equal(call(Lasso(), loss="squared"), call(Lasso()))
    assert not np.allclose(call(Lasso()), call(LADLasso()))


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("penalty", "loss", "message"),
    [
        (Lasso(), "huber", "loss must be 'squared' or 'absolute' or 'logistic'"),
        (LADLasso(), "squared", "loss must be 'absolute' for LADLasso"),
        (ElasticNet(1), "absolute", "loss 'absolute' takes .* not ElasticNet"),
        (FusedLasso(1), "absolute", "loss 'absolute' takes .* not FusedLasso"),
    ],
)
def test_a_loss_that_does_not_suit_the_penalty_is_refused(call, penalty, loss, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        call(penalty, loss=loss)
