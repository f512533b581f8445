"""Tells the server that a view has been drawn."""

from explorer.widgets.component import Component


class Arrival(Component):
    """Sends a message once it, and what was sent with it, is drawn. Panel's `onload` fires only once."""

    _esm = """export function render({model}) {
        model.send_msg("arrived")
        window.dispatchEvent(new Event("pathwise:arrived"))
    }"""
