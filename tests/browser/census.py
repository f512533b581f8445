"""Served beside the explorer. Its title tells what the server still holds."""

import gc
import threading

from bokeh.io import curdoc

from explorer.runtime.state import State
from explorer.runtime.view import View

gc.collect()
kept = sum(issubclass(type(thing), State | View) for thing in gc.get_objects())
working = sum(thread.name.startswith("pathwise") for thread in threading.enumerate())
curdoc().title = f"{kept} {working} {threading.active_count()}"
