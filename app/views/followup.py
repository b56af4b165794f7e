"""The Follow-up tab: where to point, and whether what was found there is the same object."""

import io
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import panel as pn
from markupsafe import Markup
from panel.viewable import Viewable
from panel_material_ui.widgets import FileDownload, IntSlider, RadioButtonGroup, TextInput

from shortarc.app.jobs import Job
from shortarc.app.views import followup_parts as parts
from shortarc.app.views.charts import chart_pane
from shortarc.app.views.controls import COMPACT
from shortarc.app.views.linking import LinkingView
from shortarc.app.views.parts import columns, heading, html_pane, notice
from shortarc.app.views.tab import Tab
from shortarc.core import Assessment
from shortarc.core.followup.cloud import Cloud
from shortarc.core.followup.network import soonest
from shortarc.core.followup.night import Night, default_time, minutes_after, read_time
from shortarc.core.followup.pointing import Camera, mosaic
from shortarc.core.followup.prediction import predict, swarm_of
from shortarc.core.followup.sites import Station
from shortarc.core.followup.tables import ephemeris_csv, orbits_csv
from shortarc.core.wording import span_text

_NO_FIT = "No orbit fits, so there is no position to predict. Mend the observations, or link new ones."


@dataclass(frozen=True)
class _Plan:
    """What is on the page."""

    assessment: Assessment
    camera: Camera
    impactors: bool
    night: Night
    ephemeris: Cloud


def _buttons(options: dict[str, Any], value: Any) -> RadioButtonGroup:
    return RadioButtonGroup(options=options, value=value, size="small", margin=(6, 8), align="center", sx=COMPACT)


def _field(label: str, width: int, value: str = "") -> TextInput:
    return TextInput(label=label, value=value, width=width, size="small", margin=(8, 6, 4, 8), max_length=60)


class FollowUpTab(Tab):
    title = "Follow-up"

    def build(self) -> Viewable:
        self._plan: _Plan | None = None
        self._opened, self._suggested, self._quiet = None, ("", ""), False
        self._sliding, self._frames = Job(self._show_error), hv.streams.Pipe()
        usual = Camera()
        self._station, self._start = _field("Station", 80), _field("From (UTC, or now)", 170)
        self._size = _field("Field (′)", 90, f"{usual.width_arcmin:g} x {usual.height_arcmin:g}")
        self._limit = _field("Limit (V)", 80, f"{usual.limiting_mag:g}")
        self._aim = _buttons({"All orbits": False, "Impactors": True}, False)
        self._step = _buttons({f"{minutes} min": minutes for minutes in (1, 10, 30, 60)}, 30)
        inputs = (self._station, self._start, self._size, self._limit, self._aim)
        for control in (*inputs, self._step):
            control.param.watch(lambda _: self._quiet or self.recompute(), "value")
        self._inputs = pn.FlexBox(*inputs, margin=0, styles={"width": "auto"}, align_items="center")
        self._mode = _buttons({"Where to point": False, "Link new observations": True}, False)
        self._mode.param.watch(self._switch, "value")
        self._status, self._results = html_pane(notice("Following the orbits…")), self._build_results()
        self._planning = pn.Column(self._status, self._results, sizing_mode="stretch_width", margin=0)
        self._linking = pn.Column(sizing_mode="stretch_width", margin=0, visible=False)
        bar = pn.FlexBox(self._mode, self._inputs, align_items="center", min_height=52, sizing_mode="stretch_width")
        return pn.Column(bar, self._planning, self._linking, sizing_mode="stretch_width", margin=0)

    def _build_results(self) -> pn.Column:
        self._slider = IntSlider(
            label="", start=0, end=60, show_value=False, size="small", sizing_mode="stretch_width", margin=(0, 24)
        )
        self._slider.param.update(css_classes=["time-slider"])
        self._slider.param.watch(self._slide, "value")
        self._sky, self._moment = chart_pane(parts.SKY_HEIGHT), html_pane(css_classes=["moment"])
        self._pointing, self._events = html_pane(css_classes=["pointing"]), html_pane(css_classes=["events"])
        self._ephemeris, self._stations = html_pane(css_classes=["ephemeris"]), html_pane(css_classes=["stations"])
        downloads = [
            FileDownload(
                label=label,
                filename=f"{name}.csv",
                callback=lambda write=write: io.BytesIO(write(self._plan).encode()),
                size="small",
                variant="outlined",
                margin=(4, 6),
            )
            for label, name, write in (
                ("Ephemeris CSV", "ephemeris", _ephemeris_text),
                ("Sample orbits CSV", "orbits", lambda plan: orbits_csv(plan.assessment)),
            )
        ]
        upper = columns([self._moment, self._slider, self._sky], [self._pointing, self._events], basis_px=520)
        upper[0].styles = {"flex": "0 1 490px", "min-width": "0"}
        title = html_pane(heading("Ephemeris"), sizing_mode="fixed", width=90)
        bar = pn.FlexBox(title, self._step, *downloads, align_items="center", sizing_mode="stretch_width")
        return pn.Column(
            upper, bar, self._ephemeris, self._stations, sizing_mode="stretch_width", margin=0, visible=False
        )

    def _switch(self, event: Any) -> None:
        if event.new and not self._linking.objects:
            self._linking.objects = [LinkingView(self.store)]
        self._linking.visible = bool(event.new)
        self._planning.visible = self._inputs.visible = not event.new

    def _suggest(self, assessment: Assessment) -> None:
        """Fill in the station and the start, unless the user has. A typed start lasts until another object opens."""
        station = Station.last_of(assessment.tracklet).code
        start = default_time(assessment).iso(0)[:16].replace("T", " ")
        self._quiet = True
        try:
            if self._station.value.strip() in ("", self._suggested[0]):
                self._station.value = station
            if self._start.value.strip() in ("", self._suggested[1]) or self._opened is not self.store.opened:
                self._start.value, self._slider.value = start, 0
            self._aim.visible = bool(assessment.impact_flag)
        finally:
            self._opened, self._suggested, self._quiet = self.store.opened, (station, start), False

    async def refresh(self, assessment: Assessment) -> None:
        self._sliding.cancel()
        await self.job.on_page(self._suggest, assessment)
        station, start = Station.of(self._station.value, assessment.tracklet), read_time(self._start.value)
        camera, step = Camera.read(self._size.value, self._limit.value), self._step.value or 30
        impactors, minutes = bool(self._aim.value), self._slider.value

        def work() -> tuple[_Plan, tuple[Any, ...], tuple[Markup, ...]] | None:
            aimed = impactors and swarm_of(assessment).impactors is not None
            night = Night.of(assessment, station, start, camera, impactors=aimed)
            if night is None:
                return None
            plan = _Plan(assessment, camera, aimed, night, night.ephemeris(step))
            first = plan.ephemeris.sky.mjd_tdb[0]
            tables = parts.events(night, first), parts.ephemeris(plan.ephemeris)
            return plan, _moment(plan, minutes), (*tables, parts.stations(soonest(night.draws, start), first))

        await self.job.on_page(self._show, await self.job.in_thread(work))

    def _show(self, found: tuple[_Plan, tuple[Any, ...], tuple[Markup, ...]] | None) -> None:
        self._status.param.update(object=notice(_NO_FIT, "warning"), visible=found is None)
        self._results.visible, self._plan = found is not None, None
        if found:
            plan, moment, (self._events.object, self._ephemeris.object, self._stations.object) = found
            end = max(plan.night.minutes, 1)
            self._slider.param.update(value=min(self._slider.value, end), end=end)
            self._plan = plan
            self._show_moment(*moment)

    def _slide(self, event: Any) -> None:
        plan = self._plan

        async def work() -> None:
            await self._sliding.on_page(self._show_moment, *await self._sliding.in_thread(_moment, plan, event.new))

        if plan and not self._quiet:
            self._sliding.start(work)

    def _show_moment(self, title: Markup, pointing: Markup, chart: Any) -> None:
        self._moment.object, self._pointing.object, self._sky.visible = title, pointing, chart is not None
        if chart is not None:
            self._frames.send(chart)
            if self._sky.object is None:  # later frames only change its data, so the slider moves it smoothly
                self._sky.object = hv.DynamicMap(lambda data: data, streams=[self._frames])


def _ephemeris_text(plan: _Plan) -> str:
    return ephemeris_csv(plan.assessment, plan.night.station, plan.ephemeris, impactors=plan.impactors)


def _moment(plan: _Plan, minutes: int) -> tuple[Markup, Markup, Any]:
    """The heading, the pointing and the chart, some minutes into the night."""
    night, camera, minutes = plan.night, plan.camera, min(minutes, plan.night.minutes)
    prediction = predict(plan.assessment, night.station, minutes_after(night.start, minutes))
    everything = prediction.all
    assert everything  # or there would be no night
    target = prediction.impactors if plan.impactors and prediction.impactors else everything
    fields = mosaic(camera, everything, prediction.impactors, for_impactors=plan.impactors)
    when = f"{prediction.utc.iso(0)[:16].replace('T', ' ')} UTC{f' (+{span_text(minutes)})' if minutes else ''}"
    key = "Dots: all orbits. " + "Crosses: impactors. " * bool(prediction.impactors) + "Boxes: your fields."
    title = heading(when, Markup("From {}.<br>{} Slide through the night.").format(night.station.label, key))
    chart = parts.sky_chart(prediction, target, camera, fields) if target.present[0] else None
    return title, parts.pointing(prediction, target, camera, fields), chart
