"""A bare Panel page whose slider has the server send a ready 512² image."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

images = np.random.default_rng(0).random((7, 512, 512), np.float32)
source = ColumnDataSource({"image": [images[0]]}, name="fit-image")
plot = figure(name="fit-plot", width=400, height=400, tools=[], x_axis_location=None, y_axis_location=None)
plot.image(x=0, y=0, dw=512, dh=512, source=source, palette="Greys256")
slider = pn.widgets.IntSlider(start=0, end=240, css_classes=["lam2-slider"])
slider.param.watch(lambda event: source.update(data={"image": [images[event.new % 7]]}), "value")
pn.Column(slider, plot).servable()
