"""A chart that is built once and then only refilled.

HoloViews builds a chart anew for each change, at about 50 ms a layer: too slow for four at once, or for a slider.
"""

from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, Glyph, Range1d
from bokeh.plotting import figure

from shortarc.app.views.charts import dress
from shortarc.core.constants import Floats


class Canvas:
    """A Bokeh figure with the shared look, and layers that each have an `x` and a `y`."""

    def __init__(self, name: str, x_label: str, y_label: str, *, zoom: bool = False, **options: Any) -> None:
        settings: dict[str, Any] = {
            **({"width": None, "height": None} if "frame_width" in options else {"sizing_mode": "stretch_width"}),
            "tools": "box_zoom,reset" if zoom else "",
            "toolbar_location": "right" if zoom else None,
            "min_border_right": 20,
            "x_range": Range1d(1, 10),
            "y_range": Range1d(1, 10),
        }
        self.name, self._sources = name, dict[str, ColumnDataSource]()
        self.figure: Any = figure(name=name, x_axis_label=x_label, y_axis_label=y_label, **settings | options)
        dress(self.figure)
        self.pane = pn.pane.Bokeh(self.figure, margin=(0, 12, 0, 8))

    def layer(self, name: str, glyph: Glyph, *columns: str) -> None:
        """Add an empty layer on top. `columns` are the ones that the glyph names, besides `x` and `y`."""
        source = ColumnDataSource({column: [] for column in ("x", "y", *columns)}, name=f"{self.name} {name}")
        self._sources[name] = source
        self.figure.add_glyph(source, glyph)

    def fill(self, name: str, points: Floats, **columns: Any) -> None:
        """Give a layer its points (n, 2)."""
        self._sources[name].data = {"x": points[:, 0].copy(), "y": points[:, 1].copy(), **columns}

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Set the view, which is also what the reset tool returns to."""
        for axis, (start, end) in ((self.figure.x_range, x), (self.figure.y_range, y)):
            axis.update(start=float(start), end=float(end), reset_start=float(start), reset_end=float(end))
