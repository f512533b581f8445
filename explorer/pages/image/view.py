"""The Image page."""

from explorer.pages.cycle.view import mode_switch
from explorer.pages.image.path_plot import PathPlot
from explorer.pages.image.pictures import Pictures
from explorer.pages.image.profile import Profile
from explorer.pages.image.state import ImageState
from explorer.pages.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control, example_knobs, example_menu
from explorer.widgets.penalty_slider import penalty_sliders
from explorer.widgets.readouts import fused_objective, heading, readout_table

_SECONDARY = {"Input": "input", "Residual": "residual", "Fused groups": "groups"}


class ImageView(View):
    def __init__(self, state: ImageState) -> None:
        super().__init__(state)
        lam1, lam2 = penalty_sliders(self)
        pictures = Pictures(self, lam1, lam2)
        self._gallery = layout.grid(
            self._arrangement(),
            gap="4px 12px",
            fit=pictures.fit.panel,
            **{name: getattr(pictures, name).panel for name in _SECONDARY.values()},
        )
        self.show(self._arrange, "beside")
        self.panel = layout.page(
            [
                example_menu(self),
                mode_switch(self),
                lam1.panel,
                lam2.panel,
                readout_table(self),
                control(self, "beside", _SECONDARY),
                example_knobs(self),
            ],
            heading(self, lambda: fused_objective(state.lam1, state.lam2), "lam1", "lam2"),
            layout.grid(
                '"gallery gallery" minmax(0, 2fr) "profile path" minmax(0, 1fr) / 1fr 1fr',
                gallery=self._gallery,
                profile=Profile(self, pictures).figure,
                path=PathPlot(self, lam2).figure,
            ),
        )

    def _arrangement(self) -> str:
        large = self.state.beside
        upper, lower = (name for name in _SECONDARY.values() if name != large)
        return f'"{large} fit {upper}" 1fr "{large} fit {lower}" 1fr / 2.1fr 2.1fr 1fr'

    def _arrange(self) -> None:
        self._gallery.styles = {**self._gallery.styles, "grid-template": self._arrangement()}
