import pytest

from solvers import fused_lasso, fusion_path


@pytest.fixture(params=["direct", "path"])
def solve(request):
    """Each of the two ways to fit a signal."""
    if request.param == "direct":
        return fused_lasso
    return lambda y, lam1, lam2, **options: fusion_path(y, **options).at(lam1, lam2)
