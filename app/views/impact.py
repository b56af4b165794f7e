"""The Impact tab: where and when it would come down, and how near it passes if it does not."""

from typing import Any

import numpy as np
import panel as pn
from markupsafe import Markup
from panel.viewable import Viewable
from panel_material_ui.widgets import RadioButtonGroup

from shortarc.app.views import impact_charts as charts
from shortarc.app.views.charts import chart_pane
from shortarc.app.views.controls import COMPACT
from shortarc.app.views.parts import columns, facts, heading, html_pane, notice, table, term
from shortarc.app.views.tab import Tab
from shortarc.core import Assessment
from shortarc.core.constants import DAY_MINUTES, EARTH_RADIUS
from shortarc.core.dynamics.sky import ASSUMED_ALBEDO
from shortarc.core.followup.phrases import clock_text, distances_text, figure_text, range_text
from shortarc.core.followup.prediction import swarm_of
from shortarc.core.hazard.approach import ENCOUNTER_DISTANCE, LUNAR_DISTANCE, Approach, chance_within
from shortarc.core.hazard.corridor import ALBEDO_RANGE, CENTRAL_95, DENSITY_KG_M3, Corridor, entries, size_m
from shortarc.core.hazard.daylight import is_night
from shortarc.core.wording import error_text, headline, probability_text, share_text

_LISTED = 5  # virtual impactors
_ALBEDOS = "an albedo of {:g} to {:g}".format(*ALBEDO_RANGE)
_SIZE = term("Size", f"The diameter, for the central 95% of the absolute magnitudes and {_ALBEDOS}")


def _entry_facts(assessment: Assessment, corridor: Corridor) -> Markup:
    (first, median, last), (latitude, longitude) = corridor.window_mjd, corridor.place_deg
    fine, size = (last - first) * DAY_MINUTES < 20, size_m(corridor.h_mag)
    window = f"{clock_text(first, seconds=fine)} to {clock_text(last, seconds=fine, after_mjd=first)}"
    place = f"{abs(latitude):.1f}° {'NS'[latitude < 0]}, {abs(longitude):.1f}° {'EW'[longitude < 0]}"
    speed, angle = np.quantile([corridor.speed_km_s, corridor.angle_deg], CENTRAL_95, axis=1).T
    night = is_night(corridor.mjd_tdb, corridor.longitude_deg, corridor.latitude_deg).mean()
    figures = [
        (term("Impact probability", "Within 30 days. The other figures hold only if it hits"), headline(assessment)),
        (term("If it hits: 95% window (UTC)", "The central 95% of the times of entry"), window),
        (term("Median time", "Half of the impacts come earlier"), clock_text(median, seconds=fine, after_mjd=first)),
        (term("Median place", "The median latitude and longitude: on a wide corridor, only its middle"), place),
        (term("Speed", "At entry, relative to the ground: the central 95%"), range_text(speed, " km/s", 3)),
        (term("Angle", "Below the horizontal: the central 95%"), range_text(angle, "°")),
        (term("At night", "The chance that the Sun is down where and when it enters"), share_text(night)),
    ]
    caption = f"Entry is at {corridor.height_km:g} km above the WGS84 ellipsoid, without drag. "
    if np.isfinite(size[1]):
        energy = corridor.energy_kt
        unit, scale = (" t", 1e3) if energy[2] < 1 else (" kt", 1.0) if energy[2] < 1e3 else (" Mt", 1e-3)
        figures[6:6] = [
            (_SIZE, range_text(size, " m")),
            (term("Energy", "Kinetic, in tons of TNT, over the same range"), range_text(energy * scale, unit, 1)),
        ]
        caption += (
            f"Size and energy assume {_ALBEDOS} and {DENSITY_KG_M3:,.0f} kg/m³; "
            f"at albedo {ASSUMED_ALBEDO} the medians are {figure_text(size[1])} m "
            f"and {figure_text(energy[1] * scale)}{unit}."
        )
    else:
        caption += "There are no magnitudes, so the size and the energy are unknown."
    return facts(figures) + Markup('<p class="caption">{}</p>').format(caption)


def _virtual_impactors(assessment: Assessment) -> Markup:
    found = assessment.evidence.virtual_impactors
    error = (assessment.impact_probability_error or 0.0) / (assessment.impact_probability or 1.0)
    header = [
        term("Virtual impactor", "A connected set of orbits that hit"),
        "Probability",
        term("Surface (UTC)", "The median time at which its orbits would reach the surface"),
        term("REBOUND", "Whether the N-body integrator agrees that its deepest orbit hits"),
    ]
    rows = [
        (
            str(number),
            probability_text(each.probability, error * each.probability),
            clock_text(each.mjd_tdb),
            "agrees" if each.confirmed else "disagrees",
        )
        for number, each in enumerate(found[:_LISTED], 1)
    ]
    if rest := [each.probability for each in found[_LISTED:]]:
        rows.append((f"{len(rest)} more", probability_text(sum(rest), error * sum(rest)), "", ""))
    return table(header, rows)


def _approach_facts(assessment: Assessment, approach: Approach, *, with_size: bool) -> Markup:
    draws, distance = swarm_of(assessment).all, np.quantile(approach.distance, CENTRAL_95)
    near = chance_within(assessment, LUNAR_DISTANCE)
    name = "Perigee" if assessment.verdict == "earth-bound" else "Closest approach"
    figures = [(term(name, "From the Earth's centre: the central 95%"), distances_text(distance))]
    if near is not None:
        chance = share_text(max(near, 1e-9))  # never "0%": the integral is refined for impacts alone
        figures.append((term("Inside the Moon's orbit", "The chance that it comes within 384,400 km"), chance))
    if with_size and draws and np.isfinite(draws.h_mag).all():
        figures.append((_SIZE, range_text(size_m(draws.h_mag), " m")))
    if with_size and near is not None:
        first, _, last = np.quantile(approach.mjd_tdb, CENTRAL_95)
        when = f"{clock_text(first)} to {clock_text(last, after_mjd=first)}"
        if (last - first) * DAY_MINUTES < 1:
            when = clock_text(first)
        figures.append((term("When (UTC)", "The central 95%. It may be still nearer outside the 30 days"), when))
    return facts(figures)


def _no_corridor(assessment: Assessment) -> Markup:
    if assessment.verdict == "no-fit":
        return notice(
            "No orbit fits, so there is no approach to show. Mend the observations in the Region tab.", "warning"
        )
    if assessment.verdict == "earth-bound":
        return notice("This is an Earth satellite. Its re-entry would depend on drag, so only its perigee is shown.")
    return notice(f"No impact corridor: the impact probability is {headline(assessment)} ({error_text(assessment)}).")


def _plane(assessment: Assessment, approach: Approach) -> tuple[Markup, Any]:
    """The heading and the chart, if there is anything on it."""
    title = term("Modified target plane", "Through the Earth's centre, across the velocity at closest approach")
    impactors, radii = swarm_of(assessment).impactors, np.linalg.norm(approach.miss_plane, axis=1)
    if not impactors and not len(radii):
        empty = f"None of the sample orbits has its closest approach within {ENCOUNTER_DISTANCE} au and 30 days."
        return heading(title, empty), None
    hits = Approach.of(assessment, impactors).hit_plane if impactors else approach.hit_plane
    reach = 1.2 * float(np.quantile(radii, 0.8)) if len(radii) else 0.0
    reach = max(1.3 * EARTH_RADIUS, min(reach, 4 * EARTH_RADIUS if impactors else np.inf))
    inside = (np.abs(approach.miss_plane) < [1.7 * reach, reach]).all(axis=1).sum() + len(approach.hit_plane)
    caption = "The disc is the Earth, and ζ points to ecliptic north. Dots miss"
    caption += "; crosses hit, and are a sample of their own. " if impactors else ". "
    caption += f"In view: {share_text(max(inside, 0.5) / len(approach.distance))} of the probability."
    return heading(title, caption), charts.target_plane(hits, approach.miss_plane, reach)


class ImpactTab(Tab):
    title = "Impact"

    def build(self) -> Viewable:
        self._corridor: Corridor | None = None
        self._summary = html_pane(notice("Following the orbits…"))
        self._map, self._times = chart_pane(charts.MAP_HEIGHT), chart_pane(charts.CHART_HEIGHT - 70)
        self._plane, self._approach = chart_pane(charts.CHART_HEIGHT), chart_pane(charts.CHART_HEIGHT)
        self._impactors, self._plane_heading, self._approach_heading = html_pane(), html_pane(), html_pane()
        self._whole = RadioButtonGroup(
            options={"World": True, "Corridor": False}, value=True, size="small", margin=(8, 8), sx=COMPACT
        )
        self._whole.param.watch(self._draw_map, "value")
        caption = "Each dot is an equally likely entry, and the ring is the median. Shaded: night at the median time."
        where = pn.Row(html_pane(heading("Where, if it hits", caption)), self._whole, sizing_mode="stretch_width")
        when = html_pane(heading("When, if it hits", "The dashed lines are the median and the ends of the 95% window."))
        self._upper = columns([where, self._map], [when, self._times, self._impactors], basis_px=400)
        self._upper[0].styles = {"flex": "3 1 600px", "min-width": "0"}
        self._lower = columns(
            [self._approach_heading, self._approach], [self._plane_heading, self._plane], basis_px=480
        )
        self._upper.visible = self._lower.visible = False
        return pn.Column(self._summary, self._upper, self._lower, sizing_mode="stretch_width", margin=0)

    async def refresh(self, assessment: Assessment) -> None:
        swarm, horizon = await self.job.in_thread(swarm_of, assessment), assessment.evidence.manifold.arc.horizon_mjd
        corridor = await self.job.in_thread(entries, swarm.impactors, horizon) if swarm.impactors else None
        await self.job.on_page(self._show_corridor, assessment, corridor)
        if swarm.all:
            approach = await self.job.in_thread(Approach.of, assessment, swarm.all)
            plane = await self.job.in_thread(_plane, assessment, approach)
            await self.job.on_page(self._show_approach, assessment, approach, *plane)

    def _draw_map(self, *_: object) -> None:
        self._map.object = self._corridor and charts.corridor_map(self._corridor, whole=self._whole.value is not False)

    def _show_corridor(self, assessment: Assessment, corridor: Corridor | None) -> None:
        self._corridor, self._upper.visible = corridor, corridor is not None
        self._lower.visible &= assessment.verdict != "no-fit"
        self._summary.object = _entry_facts(assessment, corridor) if corridor else _no_corridor(assessment)
        self._impactors.object = _virtual_impactors(assessment)
        self._times.object = corridor and charts.time_chart(corridor)
        self._draw_map()

    def _show_approach(self, assessment: Assessment, approach: Approach, plane_heading: Markup, plane: Any) -> None:
        satellite = assessment.verdict == "earth-bound"
        caption = "Of its present orbit, which the Moon and the Sun will change." if satellite else "Within 30 days."
        caption += " Left of the surface: the perigee that an impactor would have had." * bool(self._corridor)
        figures = _approach_facts(assessment, approach, with_size=not self._corridor)
        self._approach_heading.object = heading("How near it comes", caption) + figures
        self._approach.object = charts.approach_chart(approach)
        self._plane_heading.object = plane_heading
        self._plane.param.update(object=plane, visible=plane is not None)
        self._lower.visible, self._lower[1].visible = True, not satellite
