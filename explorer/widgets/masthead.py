"""The bar across the top: the pages' tabs, and the keeper of the address bar."""

import param

from explorer.widgets.component import Component


class Masthead(Component):
    """Sends ``{"page": id}`` for a clicked tab, and ``{"query": text}`` when the browser goes back.

    A script asks for a query with the window event ``pathwise:open``, which no change of view can lose.
    Panel's tabs are not links, and its `Location` cannot make a page a step in history and a setting none.
    """

    pages = param.Dict({}, doc="Titles by page id.")
    page = param.String("")
    title = param.String("", doc="For the browser's tab.")
    query = param.String("", doc="What the address bar should show.")

    files = "widgets/masthead"
