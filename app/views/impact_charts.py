"""The charts of the Impact tab."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJSTickFormatter, DatetimeTickFormatter

from shortarc.app.views.charts import BLUE, GREY, INK, RED, styled
from shortarc.core.constants import AU_KM, EARTH_RADIUS, Floats
from shortarc.core.dynamics.timescales import to_utc_mjd
from shortarc.core.hazard.approach import GEOSTATIONARY_RADIUS, LUNAR_DISTANCE, Approach
from shortarc.core.hazard.corridor import Corridor, wrapped_deg
from shortarc.core.hazard.daylight import night_outline

MAP_HEIGHT, CHART_HEIGHT = 360, 300
_BINS = 40
_LEAST_MAP_DEG = 10.0  # of latitude: the coastline is too coarse for a closer look
_LONGITUDE = (
    "const x = +((tick + 900) % 360 - 180).toFixed(2); return Math.abs(x) + (x % 180 ? x < 0 ? ' W' : ' E' : '')"
)
_LATITUDE = "return Math.abs(tick) > 90 ? '' : Math.abs(+tick.toFixed(2)) + (tick ? tick < 0 ? ' S' : ' N' : '')"


@cache
def _coastline() -> Floats:
    """Longitudes and latitudes (m, 2), with NaN between the lines."""
    lines = json.loads(files("shortarc.assets").joinpath("coastline.json").read_bytes())["lines"]
    return np.vstack([[*line, [np.nan, np.nan]] for line in lines])


def _about(centre_deg: float, longitude_deg: Floats) -> Floats:
    return centre_deg + wrapped_deg(longitude_deg - centre_deg)


def coast_about(centre_deg: float) -> Floats:
    """The coastline on a map with this central longitude, broken where it runs off one edge and onto the other."""
    coast = np.column_stack([_about(centre_deg, _coastline()[:, 0]), _coastline()[:, 1]])
    return np.insert(coast, np.flatnonzero(np.abs(np.diff(coast[:, 0])) > 180) + 1, np.nan, axis=0)


def corridor_map(corridor: Corridor, *, whole: bool) -> Any:
    """Centred on the corridor, so that the date line never cuts it. Entries are dots, which no pole can distort."""
    (latitude, longitude), axes = corridor.place_deg, ["Longitude (°)", "Latitude (°)"]
    dots = np.column_stack([_about(longitude, corridor.longitude_deg), corridor.latitude_deg])
    middle, half = np.array([longitude, 0.0]), np.array([180.0, 90.0])
    if not whole:
        low, high = np.quantile(dots, [0.005, 0.995], axis=0)
        shape = np.array([2 / max(np.cos(np.radians(latitude)), 0.3), 1.0])  # true shapes at the median latitude
        near = np.minimum(half, shape * max(_LEAST_MAP_DEG / 2, *(0.6 * (high - low) / shape)))
        middle, half = np.clip((low + high) / 2, middle - half + near, middle + half - near), near
    night = night_outline(corridor.window_mjd[1], longitude - 180)
    return styled(
        hv.Polygons([night], axes).opts(color="#1b2f66", alpha=0.25, line_color=BLUE, line_alpha=0.5)
        * hv.Curve(coast_about(longitude).astype(np.float32), *axes).opts(color=INK, line_width=1)
        * hv.Points(dots.astype(np.float32), axes).opts(color=RED, size=4, alpha=0.3, line_color=None)
        * hv.Points([(longitude, latitude)], axes).opts(marker="circle_cross", size=18, color=BLUE, fill_alpha=0),
        MAP_HEIGHT,
        xlim=(middle[0] - half[0], middle[0] + half[0]),
        ylim=(middle[1] - half[1], middle[1] + half[1]),
        xformatter=CustomJSTickFormatter(code=_LONGITUDE),
        yformatter=CustomJSTickFormatter(code=_LATITUDE),
        **({"xticks": list(range(-360, 361, 60)), "yticks": list(range(-90, 91, 30))} if whole else {}),
    )


def _datetimes(mjd_tdb: Floats) -> Any:
    return np.datetime64("1858-11-17") + (to_utc_mjd(mjd_tdb) * 86_400e3).astype("timedelta64[ms]")


def time_chart(corridor: Corridor) -> Any:
    """Bars inside the 95% window are full, and those outside it pale."""
    first, _, last = corridor.window_mjd
    step = max(last - first, 1e-7) / (_BINS - 10)
    edges = first + step * np.arange(-5, _BINS - 4)
    share = 100 * np.histogram(corridor.mjd_tdb, edges)[0] / len(corridor.mjd_tdb)
    times, inside = _datetimes(edges), np.abs((edges[:-1] + edges[1:]) / 2 - (first + last) / 2) < (last - first) / 2
    bars = {"left": times[:-1], "bottom": 0 * share, "right": times[1:], "top": share, "alpha": 0.3 + 0.55 * inside}
    clock, day = {"seconds": "%H:%M:%S", "minsec": "%H:%M:%S", "minutes": "%H:%M", "hourmin": "%H:%M"}, "%b %d"
    return styled(
        hv.Rectangles(bars, ["left", "bottom", "right", "top"], "alpha").opts(color=RED, alpha="alpha", line_color=None)
        * hv.Spikes((_datetimes(corridor.window_mjd), [1.1 * share.max()] * 3), "left", "bottom").opts(
            color=INK, line_dash="dashed", line_width=1.5
        ),
        CHART_HEIGHT - 70,
        xlabel="Time of entry (UTC)",
        ylabel="Share of impacts (%)",
        ylim=(0, 1.1 * share.max()),
        xformatter=DatetimeTickFormatter(**clock, milliseconds="%M:%S.%1N", hours="%H:%M", days=day, months=day),
    )


def target_plane(hits: Floats, misses: Floats, reach: float) -> Any:
    """Out to `reach` from the Earth's centre, to scale."""
    axes, side = ["ξ (Earth radii)", "ζ (Earth radii)"], reach / EARTH_RADIUS
    turn = np.linspace(0, 2 * np.pi, 91)
    return styled(
        hv.Polygons([np.c_[np.cos(turn), np.sin(turn)]], axes).opts(
            color=BLUE, alpha=0.2, line_color=BLUE, line_alpha=1
        )
        * hv.Points((misses / EARTH_RADIUS).astype(np.float32), axes).opts(color=GREY, size=3, alpha=0.6)
        * hv.Points((hits / EARTH_RADIUS).astype(np.float32), axes).opts(color=RED, size=5, alpha=0.5, marker="x"),
        CHART_HEIGHT,
        xlim=(-1.7 * side, 1.7 * side),
        ylim=(-side, side),
        responsive=False,
        frame_width=round(1.7 * (CHART_HEIGHT - 60)),
        frame_height=CHART_HEIGHT - 60,
    )


def approach_chart(approach: Approach) -> Any:
    """With the Earth's surface, and such other landmarks as are in range."""
    distance = np.maximum(approach.distance, EARTH_RADIUS / 10)
    low, high = min(distance.min() / 1.05, EARTH_RADIUS / 1.5), max(distance.max() * 1.05, 1.5 * EARTH_RADIUS)
    edges = np.geomspace(low, high, 2 * _BINS + 1)
    edges *= EARTH_RADIUS / edges[np.searchsorted(edges, EARTH_RADIUS)]  # no bar straddles the surface
    edges = np.r_[edges, edges[-1] ** 2 / edges[-2]]
    share = 100 * np.histogram(distance, edges)[0] / len(distance)
    top, km = 1.25 * share.max(), edges * AU_KM
    colour = np.where(edges[:-1] < 0.9999 * EARTH_RADIUS, RED, GREY)
    marks = {"Surface": EARTH_RADIUS, "Geostationary": GEOSTATIONARY_RADIUS, "Moon": LUNAR_DISTANCE, "1 au": 1.0}
    shown = [
        (at * AU_KM, top * (1 - 0.08 * (k % 2)), f" {name}") for k, (name, at) in enumerate(marks.items()) if at < high
    ]
    bars = (km[:-1], 0 * share, km[1:], share, colour)
    return styled(
        hv.Rectangles(bars, ["left", "bottom", "right", "top"], "colour").opts(color="colour", line_color=None)
        * hv.Spikes([(at, top) for at, *_ in shown], "left", "bottom").opts(color=INK, line_dash="dashed")
        * hv.Labels(shown, ["left", "bottom"], "name").opts(
            text_color=INK, text_font_size="11px", text_align="left", text_baseline="top"
        ),
        CHART_HEIGHT,
        logx=True,
        xlabel="Distance from the Earth's centre (km)",
        ylabel="Share of orbits (%)",
        xlim=(km[0], km[-1] * (km[-1] / km[0]) ** 0.05),
        ylim=(0, top),
    )
