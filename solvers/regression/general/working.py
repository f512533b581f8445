"""The passes over all p coefficients that the lasso and elastic net make at each λ."""

from solvers.arrays import Bools, Floats, Ints
from solvers.regression.general.model import Net
from solvers.regression.screening import Screen, select
from solvers.regression.vectors import outer_kernel

_LEAST_NEWCOMERS = 60


@outer_kernel
def sums(factors: Floats, beta: Floats) -> tuple[float, float]:
    """Σ factor·|β| and Σ factor·β²."""
    sizes = squares = 0.0
    for j in range(len(beta)):
        sizes += factors[j] * abs(beta[j])
        squares += factors[j] * beta[j] * beta[j]
    return sizes, squares


@outer_kernel
def largest_pull(pulls: Floats, per_factor: Floats, positive: bool) -> float:
    largest = 0.0
    for j in range(len(pulls)):
        size = (pulls[j] if positive else abs(pulls[j])) * per_factor[j]
        if size > largest:
            largest = size
    return largest


@outer_kernel
def strong_pulls(
    columns: Floats,
    places: Ints,
    beta: Floats,
    theta: Floats,
    threshold: float,
    screen: Screen,
    pulls: Floats,
    work: Ints,
) -> None:
    """Fill in at least the `pulls` above `threshold`. `places` counts from 0 to p, and `work` is scratch."""
    select(columns, places, places, beta, theta, threshold, screen, pulls, work)


@outer_kernel
def same_support(beta: Floats, other: Floats) -> bool:
    differences = 0
    for j in range(len(beta)):
        differences += (beta[j] == 0) != (other[j] == 0)
    return differences == 0


@outer_kernel
def extrapolate(
    beta: Floats, last: Floats, first: Floats, ahead: float, behind: float, together: bool
) -> float:
    """Add a share of ahead·(β − last) − behind·(last − first) to the non-zero β, and return that share.

    None passes zero. Stopping one alone would upset those correlated with it, so all may stop `together`.
    """
    share = 1.0
    for j in range(len(beta) if together else 0):
        if beta[j] != 0:
            move = ahead * (beta[j] - last[j]) - behind * (last[j] - first[j])
            if beta[j] * (beta[j] + share * move) < 0:
                share = -beta[j] / move
    for j in range(len(beta)):
        if beta[j] != 0:
            new = beta[j] + share * (ahead * (beta[j] - last[j]) - behind * (last[j] - first[j]))
            beta[j] = new if new / beta[j] > 1e-12 else 0.0
    return share


@outer_kernel
def choose_work(
    net: Net,
    beta: Floats,
    pulls: Floats,
    held: Bools,
    threshold: float,
    norms: Floats,
    residual_norm: float,
    accuracy: float,
    allowed: Floats,
    work: Ints,
) -> int:
    """List the non-zero, `held` and unpenalised columns, and those that pull above `threshold`·factor.

    Where that is a crowd, as among highly correlated columns, only the strongest newcomers stay.
    Fill in the violation that each is `allowed`, and return how many there are.
    """
    size = active = 0
    strongest = threshold
    for j in range(len(beta)):
        pull = pulls[j] if net.positive else abs(pulls[j])
        if (beta[j] != 0) | held[j] | (net.factors[j] == 0) | (pull > threshold * net.factors[j]):
            kept = beta[j] != 0 or held[j] or net.factors[j] == 0
            work[size], allowed[j] = j, -1.0 if kept else pull / net.factors[j]
            size, active = size + 1, active + kept
            if allowed[j] > strongest:
                strongest = allowed[j]
    most = active + (active if active > _LEAST_NEWCOMERS else _LEAST_NEWCOMERS)
    for _ in range(30):
        if size <= most:
            break
        threshold += 0.2 * (strongest - threshold)
        listed, size = size, 0
        for k in range(listed):
            if not 0 <= allowed[work[k]] < threshold:
                work[size] = work[k]
                size += 1
    for k in range(size):
        # The gap grows with a violation's share of the slope, but only with its square where there is none.
        slope, unit = net.lam * net.factors[work[k]], residual_norm * norms[work[k]]
        allowed[work[k]] = accuracy * (slope if slope > 0 else 0.01 * unit) + 2e-15 * unit + 1e-300
    return size
