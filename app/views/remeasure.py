"""Moving a position by hand, to try a remeasurement."""

from typing import Any

import panel as pn
from panel.viewable import Viewable, Viewer
from panel_material_ui.widgets import Button, FloatInput, IntInput

from shortarc.app.store import Store
from shortarc.app.views.parts import heading, html_pane
from shortarc.core import InputError


class Remeasure(Viewer):
    """The offset is from the position as measured, which is never lost."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        small = {"size": "small", "margin": (8, 4, 4, 8)}
        stepped = small | {"sx": {"& .MuiIconButton-root, & .MuiSvgIcon-root": {"color": "text.secondary"}}}
        self._number: Any = IntInput(label="No.", start=1, value=store.selected + 1, width=92, **stepped)
        self._east, self._north = (
            FloatInput(label=label, step=0.5, width=108, **stepped) for label in ("East (″)", "North (″)")
        )
        self._move = Button(
            label="Move", on_click=lambda _: self._apply((self._east.value or 0.0, self._north.value or 0.0)), **small
        )
        self._back = Button(label="Put back", variant="outlined", on_click=lambda _: self._apply((0.0, 0.0)), **small)
        self._number.param.watch(self._show, "value")
        store.param.watch(self._show, "case")
        self._show()

    def _show(self, *_: object) -> None:
        seen = self._store.case.tracklet.observations
        self._number.param.update(end=len(seen), value=min(max(self._number.value or 1, 1), len(seen)))
        self._east.value, self._north.value = offset = seen[self._number.value - 1].offset_arcsec
        self._back.disabled = not any(offset)

    def _apply(self, offset: tuple[float, float]) -> None:
        try:
            self._store.edit(self._store.case.tracklet.edit(self._number.value - 1, offset_arcsec=offset))
        except InputError as error:
            self._store.refuse(error)

    def __panel__(self) -> Viewable:
        title = html_pane(
            heading("Try a remeasurement", "A moved position stays marked with a star, and in every export.")
        )
        row = pn.FlexBox(self._number, self._east, self._north, self._move, self._back, align_items="center", margin=0)
        return pn.Column(title, row, sizing_mode="stretch_width", margin=0)
