"""Tells the server that a view has been drawn."""

from explorer.widgets.component import Component


class Arrival(Component):
    """Invisible. It sends a message once it, and so everything that was sent beside it, is on the page."""

    _esm = 'export function render({model}) { model.send_msg("arrived") }'
