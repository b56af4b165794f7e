"""The first tab: the plot, with the observations beside it."""

import panel as pn
from panel.viewable import Viewable, Viewer

from shortarc.app.store import Store
from shortarc.app.views.observations import ObservationsView
from shortarc.app.views.orbit import OrbitDialog
from shortarc.app.views.region import RegionView


class RegionTab(Viewer):
    """Built at once, unlike the other tabs, because the page opens on it."""

    title = "Region"

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._orbit = OrbitDialog(store)
        self._region, self._observations = RegionView(store, self.title, self._orbit.show), ObservationsView(store)

    def __panel__(self) -> Viewable:
        plot = pn.Column(self._region, styles={"flex": "5 1 540px", "min-width": "0"}, margin=0)
        table = pn.Column(self._observations, self._orbit, styles={"flex": "1 1 520px", "min-width": "0"}, margin=0)
        return pn.FlexBox(plot, table, sizing_mode="stretch_width", margin=(4, 0, 0, 0))
