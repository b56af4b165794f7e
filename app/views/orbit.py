"""A clicked point's orbit among the planets, and its path past the Earth."""

from typing import Any

import holoviews as hv
import numpy as np
from markupsafe import Markup
from panel.viewable import Viewable, Viewer
from panel_material_ui.layout import Dialog

from shortarc.app.jobs import Job
from shortarc.app.store import Store
from shortarc.app.views.charts import BLUE, GREY, INK, ORANGE, RED, chart_pane, styled
from shortarc.app.views.parts import columns, facts, heading, html_pane, notice, term
from shortarc.core.constants import AU_KM, EARTH_RADIUS, Floats
from shortarc.core.dynamics.propagation import Fate
from shortarc.core.hazard.journey import Journey
from shortarc.core.ranging.manifold import Manifold
from shortarc.core.wording import time_text

_HEIGHT = 400
_THOUSAND_KM = AU_KM / 1000


def _to_scale(plot: Any, _: object) -> None:
    """Equal scales on both axes."""
    from bokeh.models import DataRange1d

    plot.state.update(match_aspect=True, x_range=DataRange1d(), y_range=DataRange1d())


def _among_planets(journey: Journey) -> Any:
    axes = ["Ecliptic x (au)", "Ecliptic y (au)"]
    places = [(*line[0], name) for name, line in journey.planets.items()]
    far_enough = [place for place in places if np.hypot(*place[:2]) > 0.12 * np.abs(journey.orbit).max()]
    return styled(
        hv.Path([line[1:] for line in journey.planets.values()], axes).opts(color=GREY, line_width=1)
        * hv.Path([journey.orbit[1:]], axes).opts(color=RED, line_width=2)
        * hv.Points([place[:2] for place in places], axes).opts(color=BLUE, size=6)
        * hv.Labels(far_enough, axes, "name").opts(
            text_color=INK, text_font_size="11px", text_align="left", text_baseline="bottom"
        )
        * hv.Points([(0, 0)], axes).opts(color=ORANGE, size=11)
        * hv.Points(journey.orbit[:1], axes).opts(color=RED, size=9, marker="diamond"),
        _HEIGHT,
        hooks=[_to_scale],
    )


def _past_the_earth(journey: Journey) -> Any:
    axes, path = ["Along the motion (1000 km)", "Across it (1000 km)"], journey.path * _THOUSAND_KM
    return styled(
        hv.Path([path], axes).opts(color=RED, line_width=2)
        * hv.Path([journey.moon * _THOUSAND_KM], axes).opts(color=GREY, line_dash="dashed")
        * hv.Ellipse(0, 0, 2 * EARTH_RADIUS * _THOUSAND_KM).opts(color=BLUE, line_width=3)
        * hv.Points(path[:1], axes).opts(color=RED, size=9, marker="diamond")
        * hv.Labels([(0, 0, "  Earth")], axes, "name").opts(
            text_color=INK, text_font_size="11px", text_align="left", text_baseline="top"
        ),
        _HEIGHT,
        hooks=[_to_scale],
    )


def _figures(journey: Journey) -> Markup:
    conic, end = journey.conic, journey.encounter
    when, distance = time_text(float(end.mjd_tdb[0])), f"{float(f'{end.miss_distance[0] * AU_KM:.3g}'):,.0f} km"
    fate = {Fate.HITS_EARTH: f"Hits the Earth, {when}", Fate.HITS_MOON: "Hits the Moon"}.get(Fate(end.fate[0]))
    return facts(
        [
            (term("a", "Semi-major axis"), f"{conic.a[0]:.3g} au"),
            (term("e", "Eccentricity"), f"{conic.e[0]:.3f}"),
            (term("i", "Inclination to the ecliptic"), f"{np.degrees(conic.inclination[0]):.1f}°"),
            (term("q", "Perihelion distance"), f"{conic.q[0]:.3g} au"),
            ("Followed by REBOUND for 30 days", fate or f"Misses: {distance} from the Earth's centre, {when}"),
        ]
    )


class OrbitDialog(Viewer):
    """Empty until a point is clicked."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._job = Job(store.fail)
        self._dialog = Dialog(
            title="One of the possible orbits",
            title_variant="h6",
            width_option="lg",
            show_close_button=True,
            close_on_click=True,
        )

    def show(self, manifold: Manifold, state: Floats) -> None:
        async def work() -> None:
            await self._job.on_page(self._draw, await self._job.in_thread(Journey.of, manifold, state))

        self._dialog.param.update(objects=[html_pane(notice("Following it with REBOUND…"))], open=True)
        self._job.start(work)

    def _draw(self, journey: Journey) -> None:
        planets, earth = chart_pane(_HEIGHT), chart_pane(_HEIGHT)
        planets.object, earth.object = _among_planets(journey), _past_the_earth(journey)
        left = html_pane(
            heading("Among the planets", "Seen from the north. The diamond marks it at the time of the observations.")
        )
        right = html_pane(
            heading("Past the Earth", "In the plane of its closest approach. The dashed line is the Moon's path.")
        )
        self._dialog.objects = [
            html_pane(_figures(journey), css_classes=["journey"]),
            columns([left, planets], [right, earth], basis_px=380),
        ]

    def __panel__(self) -> Viewable:
        return self._dialog
