import numpy as np

from explorer.analysis.overview import overview
from explorer.data import Signal


def test_series_share_an_axis_and_a_one_point_event_keeps_its_cell():
    x, spike = np.arange(10_000.0), np.where(np.arange(10_000) == 1234, 9.0, 1)
    both = Signal(x, spike, breaks=np.array([5000]), chain_names=("1", "2"), positions=x % 5000)
    second = Signal(x[:2500], spike[:2500], chain_names=("2",), positions=x[:2500] + 2500)
    shown = overview({"a": (both, spike), "b": (second, np.full(2500, 4.0))})
    assert shown.axis.chain_names == ("1", "2")
    assert (shown.levels[0] == 9).sum() == 1
    assert np.isnan(shown.levels[1, :670]).all() and (shown.levels[1, 680:] == 4).all()
