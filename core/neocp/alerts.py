"""When an assessment raises an alert, and what the alert says."""

import time
import uuid
from dataclasses import asdict, dataclass
from typing import Any, Literal

from shortarc.core.astrometry.observations import Utc
from shortarc.core.constants import DAY_S, UNIX_EPOCH_MJD
from shortarc.core.dynamics.timescales import to_utc
from shortarc.core.errors import reason_for
from shortarc.core.followup.prediction import predict
from shortarc.core.followup.sites import GEOCENTRE
from shortarc.core.hazard.assessment import Assessment
from shortarc.core.hazard.scrutiny import Cautious
from shortarc.core.neocp.triage import Alarm, Summary, cautious_result_text, minute_text, now, result_text, window_text
from shortarc.core.wording import DISCLAIMER, plain_report, printable

Kind = Literal["raised", "rose", "cleared"]

FORMAT, FORMAT_VERSION = "shortarc-alert", 1
_SLEW_S = 600  # the pointing is for this long after the alert


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Its fields are the webhook's keys. Keys may be added; none is ever removed or changed."""

    id: str
    kind: Kind
    priority: Literal["high", "low"]
    time: str
    object: str
    title: str
    text: str
    assessment: Summary
    pointing: dict[str, Any] | None

    def payload(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": FORMAT_VERSION, **asdict(self)}

    @classmethod
    def from_payload(cls, payload: dict[str, Any]) -> "Alert":
        return cls(**{name: payload[name] for name in cls.__dataclass_fields__})


def transition(standing: Alarm, summary: Summary, threshold: int) -> tuple[Kind | None, Alarm]:
    """The alert that an assessment calls for, if any, and the alarm that then stands.

    Only an answer clears an alarm: a lower flag, or a satellite. A failure or a bad fit leaves it standing.
    """
    flag = 0 if summary.get("verdict") == "earth-bound" else summary.get("impact_flag")
    if flag is None:
        return None, standing
    if flag < min(threshold, standing.flag or threshold):
        return ("cleared" if standing.flag else None), Alarm()
    # The flag stops at 1%, but 2008 TC3 went from 4% to 99% at flag 4: so passing one half is a rise too.
    alarm = Alarm(flag, summary["significant"], summary["impact_probability"] > 0.5)
    rose = flag >= standing.flag and any(new > old for new, old in zip(alarm, standing, strict=True))
    return ("raised" if not standing.flag else "rose" if rose else None), alarm


def _pointing_time(assessment: Assessment) -> Utc:
    """Ten minutes from now. For astrometry from another time, such as a replay's, from its last position."""
    arc = assessment.evidence.manifold.arc
    last, mjd = to_utc(arc.mjd_tdb[-1]).mjd, UNIX_EPOCH_MJD + time.time() / DAY_S
    start = mjd if last <= mjd < arc.horizon_mjd - 1 else last
    day, minutes = divmod(round((start + _SLEW_S / DAY_S) * 1440), 1440)
    return Utc(day, 60.0 * minutes)


def _pointing(assessment: Assessment, station: str) -> tuple[dict[str, Any] | None, list[str]]:
    """Where to point, as values and in words. An alert goes out even if this fails."""
    utc = _pointing_time(assessment)
    try:
        found = predict(assessment, station, utc).summary()
    except Exception as error:
        return None, [f"No pointing could be given. {reason_for(error)}"]
    origin = "the Earth's centre (mind the parallax)" if station == GEOCENTRE else found["station"]
    lines = [f"Where to point at {minute_text(utc.iso(0))} UTC, from {origin}:"]
    for key, label in (("impactors", "impacting orbits"), ("all", "all orbits")):
        if place := found[key]:
            magnitude = "" if place["v_mag"] is None else f", V {place['v_mag']:.1f}"
            altitude = "" if place["altitude_deg"] is None else f", altitude {place['altitude_deg']:.0f} deg"
            lines.append(
                f"  {label}: RA {place['ra_deg']:.4f} deg, Dec {place['dec_deg']:+.4f} deg, "
                f"95% within {place['radius_95_arcmin']:.1f} arcmin{magnitude}{altitude}"
            )
    return {key: found[key] for key in ("station", "time", "all", "impactors")}, lines


def _title(kind: Kind, summary: Summary) -> str:
    name = summary["object"] + (" (simulated)" if summary["simulated"] else "")
    if summary["impact_flag"] is None:
        return f"Cleared: {name} is an Earth satellite"
    cautious = f" (cautious {cautious_result_text(summary)})" if summary["cautious"] else ""
    figures = f"impact probability {result_text(summary)}{cautious}, flag {summary['impact_flag']}"
    if kind == "cleared":
        return f"Cleared: {name}, {figures}"
    rank = "significant" if summary["significant"] else "not significant"
    return f"{'Alert' if kind == 'raised' else 'Alert rising'}: {name}, {figures}, {rank}"


def compose(kind: Kind, assessment: Assessment, cautious: Cautious | None, summary: Summary, station: str) -> Alert:
    """A new alert, with an id of its own."""
    title, identity = printable(_title(kind, summary)), str(uuid.uuid4())
    lines, pointing = [title], None
    if assessment.verdict == "ok":
        if impact := summary["impact"]:
            lines.append(f"Impact window (95%): {window_text(impact)}.")
        pointing, where = _pointing(assessment, station)
        lines += where
        if not cautious:
            lines.append("The cautious probability was not computed, so that this alert would not wait for it.")
    return Alert(
        id=identity,
        kind=kind,
        priority="high" if kind != "cleared" and assessment.significant else "low",
        time=now(),
        object=summary["object"],
        title=title,
        text="\n".join([*lines, plain_report(assessment, cautious), f"{DISCLAIMER} Alert {identity}"]),
        assessment=summary,
        pointing=pointing,
    )
