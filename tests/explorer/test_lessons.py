"""What each lesson's text and caption claim, checked on its default state."""

import itertools
import re
from html import unescape

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import solvers
from explorer.lessons import (
    certificate,
    choosing_lambda,
    lad_stalls,
    lasso_descent,
    problem,
    race,
    stuck,
    total_variation,
)
from explorer.menu import open_lesson
from explorer.pages.image.state import ImageState
from explorer.pages.lessons import catalogue
from explorer.pages.regression.state import RegressionState
from explorer.pages.signal.state import SignalState
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from tests.solvers.oracle import chain_edges, fused_objective


def started(state, fields):
    state.read_url(fields)
    state.start()
    assert state.dispatcher.settle(240)
    assert state.failure == ""
    return state


def lesson(name, **settings):
    fields = url.split(url.join({"lesson": name, **settings}))
    state = started(open_lesson(Dispatcher(), fields), fields)
    assert state.notes == {}
    return state


def test_the_chapters_hold_every_lesson_in_order():
    assert [" ".join(lessons) for lessons in catalogue.CHAPTERS.values()] == [
        "problem stuck",
        "soft-threshold lasso-descent",
        "one-coordinate three-cycles free-lambda1 certificate",
        "choosing-lambda copy-number",
        "two-dimensions total-variation groups-split",
        "lad-stalls race",
    ]
    assert list(catalogue.FILES) == ["contents", *catalogue.LESSONS, "recap"]
    assert open_lesson(Dispatcher(), {}).lesson == "problem"
    assert list(catalogue.ROUTE) == [name for name in catalogue.LESSONS if name in catalogue.ROUTE]


@pytest.mark.parametrize("name", ["contents", "recap"])
def test_an_overview_links_to_every_lesson(name):
    assert re.findall(r'<li><a href="[^"]*lesson=([^"]+)"', lesson(name).result) == catalogue.LESSONS


@pytest.mark.parametrize("name", catalogue.LESSONS)
def test_a_lesson_explains_every_symbol_of_its_text_and_controls(name):
    def symbols(html):
        plain = re.sub(r"<msub><mi>λ</mi><mn>(.)</mn>", lambda m: "λ" + "₀₁₂"[int(m[1])], unescape(html))
        return {*re.findall("λ[₁₂]?|[α-ωΣ]", plain), *re.findall("<mi>([a-zA-Z])</mi>", plain)}

    text, state = catalogue.text(name), open_lesson(Dispatcher(), {"lesson": name})
    labels = " ".join(state.param[setting].label for setting in state.settings)
    used = symbols(text.title + text.body + text.task + text.recap + labels)
    assert used
    assert used <= symbols(text.symbols)
    assert text.task
    assert text.recap
    assert "$" not in text.body + text.task + text.symbols + text.recap


def test_the_terms_add_up_to_the_objective_and_the_solver_beats_any_drawing():
    for drawn in np.zeros(24), problem.TRUTH, problem.Y:
        state = lesson("problem", values=tuple(drawn.tolist()), solved=True)
        result = state.result
        for fit in result.drawn, result.best:
            assert fit.total == pytest.approx(
                fused_objective(fit.beta, problem.Y, chain_edges(drawn), 0.1, 1)
            )
        assert result.best.total < result.drawn.total
    assert result.drawn.terms[0] == 0
    assert "Flat runs: 5. Points at exactly zero: 10." in state.caption()
    assert (
        "is the solver's" in lesson("problem", values=tuple(result.best.beta.tolist()), solved=True).caption()
    )
    assert lesson("problem").result.best is None


def test_the_price_of_jumps_fuses_and_the_price_of_size_zeroes():
    def best(lam1, lam2):
        return problem.Problem.solve((0,) * 24, lam1, lam2, True).best.beta

    jumps = [np.count_nonzero(np.diff(best(0, lam2))) for lam2 in (0.1, 1, 12)]
    assert jumps[0] > jumps[1] > jumps[2]
    zeros = [np.sum(best(lam1, 1) == 0) for lam1 in (0, 0.6, 3)]
    assert zeros[0] < zeros[1] < zeros[2] == 24


def test_a_stroke_fills_the_columns_that_it_skips_and_stays_on_the_pad():
    state = lesson("problem")
    state.paint((5, 2), (1, 0.04))
    state.paint(None, (99, 99))
    assert state.values == (0, 0.5, 1, 1.5, 2, *[0] * 18, problem.HIGH)


@pytest.mark.parametrize("lam2", [0.1, 1, 2])
def test_any_string_brackets_the_optimum_and_the_taut_one_closes_the_gap(lam2):
    y, least = certificate.Y, solvers.fused_lasso(certificate.Y, 0, lam2).objective
    for offsets in np.random.default_rng(0).uniform(-1.3, 1.3, (20, 9)):
        result = certificate.Certificate.solve(tuple(offsets), 0, lam2)
        string, taut = result.string, result.tightening[-1]
        assert string.objective == pytest.approx(fused_objective(string.beta, y, chain_edges(y), 0, lam2))
        assert string.floor < least < string.objective
        # At the discounted prices the objective is level at the string's fit, where it equals the floor.
        prices = string.heights - certificate.SUMS
        assert np.abs(prices).max() <= lam2 + 1e-12
        assert string.beta - y - np.diff(prices) == pytest.approx(0, abs=1e-12)
        discounted = np.square(y - string.beta).sum() / 2 + prices[1:-1] @ np.diff(string.beta)
        assert discounted == pytest.approx(string.floor)
        assert string.slack.sum() == pytest.approx(string.objective - string.floor)
        assert (taut.floor, taut.objective) == pytest.approx((least, least))
    bends = np.diff(taut.beta)
    assert taut.offsets[abs(bends) > 1e-9] == pytest.approx(np.sign(bends[abs(bends) > 1e-9]))


def test_moving_a_knot_of_the_taut_string_opens_the_gap_again():
    state = lesson("certificate", pull=1)
    taut = state.result.string.offsets
    assert "the gap is 0" in state.caption()
    state.move(0, 0.5)
    assert state.dispatcher.settle(60)
    assert state.result.string.offsets == pytest.approx([0.5, *taut[1:]], abs=1e-6)
    assert "none can score below" in state.caption()


def test_validation_lands_near_the_best_lambda_without_the_truth():
    for seed in range(1, 21):
        curves = choosing_lambda.curves(seed)
        assert curves.true[curves.validation.argmin()] < 2 * curves.true.min() < min(curves.true[[0, -1]])
    odd, even = curves.y[::2], curves.y[1::2]
    assert curves.validation[0] == pytest.approx(np.mean((odd - even) ** 2))
    assert "Validation picks λ₂ = 2.5; the truth would pick 1.7" in lesson("choosing-lambda").caption()


def test_a_short_event_shrinks_by_twice_lambda_over_its_width_and_goes_first():
    event = choosing_lambda.EVENT
    shrunk, refitted, gone = (
        lesson("choosing-lambda", lam2=lam2, refit=refit).result for lam2, refit in [(4, 0), (4, 1), (12, 0)]
    )
    peak = shrunk.beta == shrunk.beta[event.start]
    mean = shrunk.curves.y[peak].mean()
    assert shrunk.beta[event] == pytest.approx(mean - 2 * 4 / peak.sum())
    assert refitted.beta[event] == pytest.approx(mean)
    assert gone.beta[event].max() <= gone.beta[event.start - 5]
    assert gone.beta[65] > 1.5


def test_a_diagonal_edge_costs_the_fused_lasso_more_and_total_variation_nearly_the_same():
    def prices(angle):
        square = total_variation.shapes(angle)[:, total_variation.SIDE :]
        a, b = np.diff(square, axis=1)[:-1], np.diff(square, axis=0)[:, :-1]
        return np.array([(abs(a) + abs(b)).sum(), np.hypot(a, b).sum()]) / (8 * total_variation.HALF_WIDTH)

    for angle in 0, 20, 45:
        fused, isotropic = prices(angle)
        assert fused == pytest.approx(total_variation.price(angle), rel=0.04)
        assert 0.95 < isotropic < 1.1  # pixels keep a slanted edge from costing exactly its length
    assert "1.41 times" in lesson("total-variation").caption()


def test_the_fused_lasso_keeps_a_square_and_total_variation_a_disc():
    def squareness(half):
        """How far the top of a shape reaches along the diagonals, over how far along the axes."""
        rays = np.exp(1j * np.pi / 4 * np.arange(8))[:, None] * np.arange(0, 31, 0.05)
        heights = map_coordinates(half, np.array([rays.imag, rays.real]) + (len(half) - 1) / 2, order=1)
        reach = (heights > half.max() - 0.1 * np.ptp(half)).sum(axis=1)
        return reach[1::2].sum() / reach[::2].sum()

    turned, upright = (lesson("total-variation", angle=angle).result for angle in (45, 0))
    disc, diamond = map(squareness, np.hsplit(turned.fused, 2))
    assert disc > 1.08
    assert diamond > 0.95  # the data's is 0.71
    assert squareness(np.hsplit(upright.fused, 2)[1]) == pytest.approx(np.sqrt(2), rel=0.02)
    disc, diamond = map(squareness, np.hsplit(turned.isotropic, 2))
    assert disc == pytest.approx(1, rel=0.02)
    assert diamond > 0.8
    assert squareness(np.hsplit(upright.isotropic, 2)[1]) < 1.25


@pytest.mark.parametrize(
    "name",
    [
        "problem",
        "stuck",
        "three-cycles",
        "free-lambda1",
        "certificate",
        "choosing-lambda",
        "lasso-descent",
        "groups-split",
    ],
)
def test_the_explorer_opens_a_lessons_link(name):
    fields = url.split(url.join(lesson(name).explorer_link()))
    kind = {"signal": SignalState, "image": ImageState, "regression": RegressionState}[fields.pop("page")]
    state = started(kind(Dispatcher()), fields)
    assert state.ready
    assert not any("Ignored" in note for note in state.notes.values())


def test_descent_is_stuck_on_the_crease_though_both_slices_are_at_their_minimum():
    state = lesson("stuck")
    result = state.result
    a, b = result.at
    assert a == b
    assert result.fused.reached > result.fused.least + 0.5
    for step in -1e-3, 1e-3:
        assert min(result.objective(a + step, b), result.objective(a, b + step)) > result.fused.reached + 1e-4
    assert (np.diff(result.fused.route, axis=0) == 0).any(axis=1).all()
    assert "Stuck" in state.caption()

    # The drawn surface is the 100-point objective, up to a constant.
    best = solvers.fused_lasso(stuck.Y, state.lam1, state.lam2)
    assert (
        np.flatnonzero(result.beta != best.beta).tolist() == np.flatnonzero(stuck.Y < -2).tolist() == [62, 63]
    )
    whole = fused_objective(result.beta, stuck.Y, chain_edges(stuck.Y), state.lam1, state.lam2)
    assert whole - best.objective == pytest.approx(result.fused.reached - result.fused.least)


def test_the_fusion_move_and_the_lasso_reach_the_minimum():
    state = lesson("stuck", fuse=True)
    np.testing.assert_allclose(state.result.at, state.result.fused.optimum, atol=1e-12)
    np.testing.assert_allclose(state.result.lasso.route[-1], state.result.lasso.optimum, atol=1e-6)
    assert "reaches the minimum" in state.caption()
    state.a = -1
    assert not state.fuse


@pytest.mark.parametrize(("z", "estimate"), [(2, 1), (-2.5, -1.5), (0.8, 0)])
def test_the_soft_threshold_is_the_minimum(z, estimate):
    result = lesson("soft-threshold", z=z).result
    assert result.estimate == estimate
    assert result.objective(estimate) <= result.objective(np.linspace(-4, 4, 999)).min()


def test_fourteen_sweeps_suffice_and_correlation_slows_them():
    result = lesson("lasso-descent").result
    assert result.sweeps == 14
    assert lasso_descent.error(result.frames[14]) <= 0.03
    assert lesson("lasso-descent", rho=0.8).result.sweeps > 2 * 14


def test_the_best_value_is_the_slopes_zero_and_clings_to_a_neighbour():
    assert "exactly at the left neighbour" in lesson("one-coordinate").caption()
    assert [lesson("one-coordinate", y=y).result.best for y in (2, 3.3)] == [1.5, 1.5]
    result = lesson("one-coordinate", y=1).result
    assert result.best == pytest.approx(0.7)
    assert np.interp(result.best, result.edges[2:4], [result.starts[2], result.ends[2]]) == pytest.approx(0)


def test_only_the_smoothing_cycle_succeeds_and_only_with_a_small_step():
    state = lesson("three-cycles")
    descent, fusion, smoothing = state.frame.distances
    assert descent > fusion > 0.1 > 1e-9 > smoothing
    assert np.ptp(state.frame.content[1].beta[3:6]) == 0  # three equal neighbours that no pair can move
    assert lesson("three-cycles", delta=state.lam2).frame.distances[2] > 0.1
    assert lesson("three-cycles", step=3).player.position == 3


def test_lam1_is_free_only_without_a_design_matrix():
    plain, mixed = lesson("free-lambda1").result
    assert plain.difference < 1e-9
    assert mixed.difference > 0.5
    assert mixed.excess > 0.01
    assert lesson("free-lambda1", blur=0).result[1].difference < 1e-9


def test_the_genomes_calls():
    result = lesson("copy-number").result
    assert (result.gains, result.losses) == (["10", "X"], ["11"])
    unpooled = lesson("copy-number", lam2=0).result
    assert len({*unpooled.gains, *unpooled.losses}) > 18


@pytest.mark.parametrize("example", ["plus", "blocks", "camera"])
def test_the_fused_lasso_halves_the_lassos_error(example):
    result = lesson("two-dimensions", example=example).result
    assert result.error(result.fused) < result.error(result.lasso) / 2
    assert result.error(result.lasso) > result.error(result.picture.y) / 2
    if example == "camera":
        darker = lesson("two-dimensions", example=example, lam1=0.5).result
        assert darker.error(darker.fused) > result.error(result.fused)


def test_the_group_splits():
    for lam2, apart in (0.5, False), (2, True), (3.9, False):
        result = lesson("groups-split", lam2=lam2).result
        merged, exact = (end.beta for end in result.ends)
        assert merged[1, 1] == merged[1, 2]
        assert (exact[1, 1] > exact[1, 2], result.excess > 1e-9) == (apart, apart)
        np.testing.assert_allclose(
            exact, solvers.fused_lasso([[10, 11, 1], [12, 7, 8]], 0, lam2, tol=1e-12).beta
        )


def test_the_medians_stall_from_zero_and_from_most_starts():
    terrain, _ = lesson("lad-stalls").result
    assert (terrain.reached, terrain.least) == pytest.approx((2, 0.2))
    starts = itertools.product(np.linspace(*lad_stalls.WINDOW, 4) + 0.1, repeat=2)
    assert sum(lad_stalls.LadStalls.solve(a, b, 0.1)[0].stuck for a, b in starts) >= 14


def test_correlation_costs_sweeps():
    low, high = (race.trial(50, 60, rho, lambda _: None).sweeps for rho in (0, 0.9))
    assert high > 3 * low


def test_a_quick_race_starts_by_itself_and_a_full_one_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(race, "BASE", {"size": 30, "columns": 10, "rho": 0.5})
    state = lesson("race")
    quick = state.result
    assert (len(quick.trials), quick.end) == (6, race.QUICK)
    state.begin()
    state.dispatcher.settle(120)
    assert state.result.trials[-1].sweeps > quick.trials[-1].sweeps > 0
    assert (len(state.result.trials), state.result.progress, state.result.running) == (6, 1, False)
    monkeypatch.undo()
    state.begin()
    state.dispatcher.settle(120, until=lambda: state.result.running)
    state.cancel()
    assert state.dispatcher.settle(120)
    assert len(state.result.trials) < 6
    assert not state.result.running
