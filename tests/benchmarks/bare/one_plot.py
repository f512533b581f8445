"""A bare Panel page with one plot."""

import numpy as np
import panel as pn
from bokeh.plotting import figure

plot = figure(name="fit-plot", width=1040, height=330)
plot.scatter(np.arange(2000), np.random.default_rng(0).normal(size=2000))
pn.pane.Bokeh(plot).servable()
