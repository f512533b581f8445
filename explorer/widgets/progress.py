"""How far long work has come, with a button that cancels it."""

import param

from explorer.plots.scripts import module, stylesheet
from explorer.widgets.component import Component


class Progress(Component):
    """Hidden while `label` is empty. It sends a message when Cancel is clicked."""

    label = param.String("")
    share = param.Number(None, doc="None if it is not known.")

    _esm = module("widgets/progress.js")
    _stylesheets = [stylesheet("widgets/progress.css")]  # noqa: RUF012
