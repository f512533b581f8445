"""Detected changes and straight pieces, on the command line and in the Signal page's state."""

import re

import numpy as np
import pytest

import solvers
from explorer.data import Signal
from explorer.examples.signals import bends, coriell
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.state import SignalState
from explorer.plots.position_axis import position_axis
from tests.explorer import test_cli_tables, test_uploads
from tests.explorer.test_cli_tables import csv_of
from tests.explorer.test_uploads import npy, settle, taking

run = test_cli_tables.run
PULSE = np.random.default_rng(0).normal(size=400) + 10 * (np.abs(np.arange(400) - 102) <= 2)
SPIKED = np.where(np.arange(400) == 300, 500, PULSE)
DRIFT = bends(0, 300, 0.2).y


def rows(lines):
    return np.array([line.split(",") for line in lines[1:]], float)


def test_the_default_gives_unshrunk_levels_and_names_its_outliers(run, tmp_path):
    out, err = run(csv_of("y", SPIKED), "segment -")
    assert out[0] == "start,end,count,value"
    assert rows(out)[:, :3].tolist() == [[1, 100, 100], [101, 105, 5], [106, 400, 295]]
    assert rows(out)[1, 3] == pytest.approx(PULSE[100:105].mean())
    assert "500 at 301" in err
    again = re.search("--method [^:;]*", err)[0]
    assert run(csv_of("y", SPIKED), f"segment - {again}")[0] == out

    out = run(csv_of("y", SPIKED), f"segment - --errors --outliers '{tmp_path / 'aside.csv'}'")[0]
    assert rows(out)[:, 4] == pytest.approx(1 / np.sqrt([100, 5, 295]), rel=0.25)
    assert [301, 500] in rows((tmp_path / "aside.csv").read_text().split())[:, :2].tolist()


def test_a_number_of_segments_and_a_minimum_size(run):
    assert len(run(csv_of("y", PULSE), "segment - --method changes --segments 5")[0]) == 6
    assert rows(run(csv_of("y", PULSE), "segment - --min-size 8")[0])[:, 2].min() >= 8


def test_shrunk_levels_are_said_to_be(run):
    assert "shrunk by up to 0.5; --refit" in run("y\n0\n0\n4\n4\n", "segment - --lam2 1")[1]
    for options in "--lam2 1 --refit", "--lam2 0", "--segments 1":
        assert "shrunk" not in run("y\n0\n0\n4\n4\n", f"segment - {options}")[1]


def test_a_drift_is_pointed_to_trend_which_lists_slopes_per_day(run):
    assert "--trend" in run(csv_of("y", DRIFT), "segment -")[1]
    assert "--trend" not in run(csv_of("y", PULSE), "segment -")[1]
    out, err = run(csv_of("y", DRIFT), "segment - --trend")
    assert run(csv_of("y", DRIFT), "segment - " + re.search("--trend [^,]*", err)[0])[0][0] == out[0]
    text = "day,y\n2024-01-01,0\n2024-01-03,4\n2024-01-04,6\n2024-01-08,2\n"
    header, *pieces = run(text, "segment - --trend --lam2 1e-9")[0]
    assert header == "start,end,count,start_value,end_value,slope"
    assert [piece.split(",")[:3] for piece in pieces] == [
        ["2024-01-01", "2024-01-04", "3"],
        ["2024-01-04", "2024-01-08", "2"],
    ]
    assert [float(piece.split(",")[-1]) for piece in pieces] == pytest.approx([2, -1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sensitivity high --lam2 1", "does not go with --lam2"),
        ("--min-size 2 --segments 2", "without --method changes"),
        ("--trend --errors", "does not go with --trend"),
        ("--trend --refit", "for the fused lasso"),
        ("--method bic --lam2 1", "chooses λ2"),
    ],
)
def test_options_that_contradict_each_other_are_refused(run, options, cause):
    assert cause in run("y\n0\n1\n", f"segment - {options}", status=2)[1]


def test_an_upload_keeps_its_main_finding_and_its_plot(tmp_path, monkeypatch):
    state = taking(SignalState, "pulse.npy", npy(PULSE), example="typed")
    assert state.fit.beta[100:105].min() > 0.7 * PULSE[100:105].mean()
    assert state.listing.columns["count"].tolist() == [100, 5, 295]
    assert np.nanmax(state.layer[0]["y"]) == pytest.approx(PULSE[100:105].mean())
    layers = ("Detected changes: ", "Fused lasso: ")
    assert [label for label in state.exports() if not label.startswith(layers)] == ["Interactive page (HTML)"]
    monkeypatch.chdir(tmp_path)
    np.save("pulse.npy", PULSE)
    exec(state.exports()["Detected changes: Python that reproduces it"].make(None).decode(), names := {})
    np.testing.assert_array_equal(names["result"], state.detection.detected.beta)

    state.assign(changes=False, refit=True)
    listing, fit = settle(state).listing, solvers.fused_lasso(PULSE, 0, state.lam2)
    means = solvers.refit(PULSE, fit)
    np.testing.assert_allclose(np.repeat(listing.columns["level"], listing.columns["count"]), means)
    errors = np.std(PULSE - means, ddof=fit.n_groups) / np.sqrt(listing.columns["count"])
    np.testing.assert_allclose(listing.columns["std. error"], errors)
    assert state.layer is None


def test_a_lone_point_does_not_flatten_the_plot_and_a_short_event_stays_in_it():
    low, high = PreparedSignal.of(Signal(np.arange(400.0), SPIKED)).y_range
    assert low < PULSE.min() and PULSE.max() < high < 20


def test_a_drifting_upload_suggests_straight_pieces_which_get_their_own_lam2(tmp_path, monkeypatch):
    state = taking(SignalState, "drift.npy", npy(DRIFT), example="typed")
    assert "Straight pieces" in state.notes["changes"]
    stepped = state.lam2
    state.assign(penalty="trend")
    assert settle(state).lam2 == solvers.trend_filter(DRIFT, None, np.arange(1.0, 301)).lam
    assert (state.notes, state.listing.caption) == ({}, "Straight pieces")
    monkeypatch.chdir(tmp_path)
    np.save("drift.npy", DRIFT)
    np.testing.assert_allclose(test_uploads.run(state), state.fit.beta, atol=1e-2)
    state.assign(penalty="fused")
    assert settle(state).lam2 == stepped


def test_a_zoomed_chromosome_has_its_own_positions_on_the_axis():
    genome = coriell("Coriell.05296")
    axis = position_axis(genome, genome.chain_spans[9])
    assert axis["axis_label"].startswith("position on chromosome 10")
    first, ticks = genome.breaks[8], axis["major_label_overrides"]
    assert list(ticks.values())[:3] == ["0", "20", "40"]
    assert next(iter(ticks)) == pytest.approx(genome.x[first] - genome.positions[first])
    assert list(position_axis(genome, None)["major_label_overrides"].values())[-1] == "X"
