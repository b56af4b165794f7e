"""The Follow-up tab: where to point, and whether what was found there is the same object."""

import io
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewable
from panel_material_ui.widgets import FileDownload, IntSlider, RadioButtonGroup, TextInput

from shortarc.app.jobs import Job
from shortarc.app.views import followup_parts as parts
from shortarc.app.views.controls import COMPACT
from shortarc.app.views.linking import LinkingView
from shortarc.app.views.parts import columns, heading, html_pane, notice
from shortarc.app.views.tab import Tab
from shortarc.core import Assessment
from shortarc.core.followup.cloud import Cloud
from shortarc.core.followup.network import Window, soonest
from shortarc.core.followup.night import Night, default_time, minutes_after, read_time
from shortarc.core.followup.pointing import Camera, Field, mosaic
from shortarc.core.followup.prediction import Prediction, predict, swarm_of
from shortarc.core.followup.sites import Station
from shortarc.core.followup.tables import ephemeris_csv, orbits_csv
from shortarc.core.wording import span_text

_NO_FIT = "No orbit fits, so there is no position to predict. Mend the observations, or link new ones."


@dataclass(frozen=True)
class _Moment:
    """Where the slider stands."""

    minutes: int
    prediction: Prediction
    target: Cloud
    camera: Camera
    fields: list[Field]


@dataclass(frozen=True)
class _Plan:
    """What is on the page."""

    assessment: Assessment
    camera: Camera
    impactors: bool
    night: Night
    ephemeris: Cloud

    def moment(self, minutes: int) -> _Moment:
        minutes = min(minutes, self.night.minutes)
        found = predict(self.assessment, self.night.station, minutes_after(self.night.start, minutes))
        assert found.all  # or there would be no night
        fields = mosaic(self.camera, found.all, found.impactors, for_impactors=self.impactors)
        return _Moment(minutes, found, (self.impactors and found.impactors) or found.all, self.camera, fields)


def _buttons(options: dict[str, Any], value: Any) -> RadioButtonGroup:
    return RadioButtonGroup(
        options=options, value=value, size="small", margin=(10, 8, 4, 8), align="center", sx=COMPACT
    )


def _field(label: str, width: int, value: str = "") -> TextInput:
    return TextInput(label=label, value=value, width=width, size="small", margin=(12, 6, 4, 8), max_length=60)


class FollowUpTab(Tab):
    title = "Follow-up"

    def build(self) -> Viewable:
        self._plan: _Plan | None = None
        self._opened, self._suggested, self._quiet = None, ("", ""), False
        self._sliding = Job(self._show_error)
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
        self._planning = pn.Column(self._status, sizing_mode="stretch_width", margin=0)
        self._linking = pn.Column(sizing_mode="stretch_width", margin=0, visible=False)
        bar = pn.FlexBox(self._mode, self._inputs, align_items="center", min_height=56, sizing_mode="stretch_width")
        return pn.Column(bar, self._planning, self._linking, sizing_mode="stretch_width", margin=0)

    def _build_results(self) -> pn.Column:
        self._slider = IntSlider(
            label="Minutes into the night",
            start=0,
            end=60,
            show_value=False,
            size="small",
            sizing_mode="stretch_width",
            margin=(0, 24),
        )
        self._slider.param.update(css_classes=["time-slider"])
        self._slider.param.watch(self._slide, "value")
        self._sky, self._moment = (
            parts.SkyChart(),
            html_pane(css_classes=["moment"]),
        )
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
        upper = columns([self._moment, self._slider, self._sky.pane], [self._pointing, self._events], basis_px=520)
        upper.objects[0].styles = {"flex": "0 1 490px", "min-width": "0"}
        title = html_pane(heading("Ephemeris"), sizing_mode="fixed", width=90)
        bar = pn.FlexBox(title, self._step, *downloads, align_items="center", sizing_mode="stretch_width")
        return pn.Column(upper, bar, self._ephemeris, self._stations, sizing_mode="stretch_width", margin=0)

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

        def work() -> tuple[_Plan, _Moment, list[Window]] | None:
            aimed = impactors and swarm_of(assessment).impactors is not None
            night = Night.of(assessment, station, start, camera, impactors=aimed)
            if night is None:
                return None
            plan = _Plan(assessment, camera, aimed, night, night.ephemeris(step))
            return plan, plan.moment(minutes), soonest(night.draws, start)

        await self.job.on_page(self._show, await self.job.in_thread(work))

    def _show(self, found: tuple[_Plan, _Moment, list[Window]] | None) -> None:
        self._plan = None
        if found:
            plan, moment, windows = found
            first = plan.ephemeris.sky.mjd_tdb[0]
            self._events.object, self._stations.object = parts.events(plan.night, first), parts.stations(windows, first)
            self._ephemeris.object = parts.ephemeris(plan.ephemeris)
            self._slider.param.update(value=moment.minutes, end=max(plan.night.minutes, 1))
            self._plan = plan
            self._show_moment(moment)
        else:
            self._status.object = notice(_NO_FIT, "warning")
        # Filled first: on the page, each change would lay it out again.
        if self._planning.objects != (wanted := [self._results if found else self._status]):
            self._planning.objects = wanted

    def _slide(self, event: Any) -> None:
        async def work(plan: _Plan) -> None:
            await self._sliding.on_page(self._show_moment, await self._sliding.in_thread(plan.moment, event.new))

        if self._plan and not self._quiet:
            self._sliding.start(partial(work, self._plan))

    def _show_moment(self, moment: _Moment) -> None:
        prediction, minutes = moment.prediction, moment.minutes
        when = f"{prediction.utc.iso(0)[:16].replace('T', ' ')} UTC{f' (+{span_text(minutes)})' if minutes else ''}"
        key = "Dots: all orbits. " + "Crosses: impactors. " * bool(prediction.impactors)
        self._moment.object = heading(when, f"From {prediction.station.label}. {key}Boxes: your fields, if in view.")
        self._pointing.object = parts.pointing(prediction, moment.target, moment.camera, moment.fields)
        self._sky.draw(prediction, moment.target, moment.camera, moment.fields)


def _ephemeris_text(plan: _Plan) -> str:
    return ephemeris_csv(plan.assessment, plan.night.station, plan.ephemeris, impactors=plan.impactors)
