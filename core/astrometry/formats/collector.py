"""Gathers what a reader finds, line by line, into a Reading."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

from shortarc.core.astrometry import stations
from shortarc.core.astrometry.designations import name_key
from shortarc.core.astrometry.observations import GroundSite, Observation, Tracklet
from shortarc.core.astrometry.options import AmbiguousInput, ReadOptions
from shortarc.core.astrometry.report import Action, Note, Reading
from shortarc.core.errors import InputError

MAX_BYTES = 50_000_000
MAX_OBSERVATIONS = 500_000
MAX_DEPTH = 50  # of XML elements and JSON containers
SHARED_WARNINGS = 100_000  # notes that belong to no object go to every tracklet, up to about this many copies
UNNAMED = "unnamed"
DAY_STEP_S = 0.864  # the fifth decimal of a day
ROUNDING_ARCSEC = 0.15  # between one position written to 0.01 s and 0.1", and the same with more decimals

Names = tuple[str, ...]  # of one object, the most lasting first: number, provisional designation, observer's name


class BadLine(InputError):
    """One line cannot be used. The reader reports it and goes on."""


def check_count(observations: int) -> None:
    """Refuse an input with too many observations."""
    if observations > MAX_OBSERVATIONS:
        raise InputError(f"The input is over the limit of {MAX_OBSERVATIONS:,} observations: split it.")


class Collector:
    """Takes observations and notes in any order, then groups and sorts them and drops duplicates."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.unit = "Line"
        self.simulated = False
        self.formats: dict[str, None] = {}  # an ordered set, like each object's aliases
        self._found: defaultdict[Names, list[tuple[int, str, Observation]]] = defaultdict(list)
        self._notes: list[tuple[Names, Note]] = []
        self._numbers: dict[str, str] = {}
        self._given_station = (options.station or "").strip().upper()
        self._given_site = stations.geodetic_site(*options.site) if options.site else None
        self._station_used = False
        self._site_code: str | None = None

    @property
    def has_attempts(self) -> bool:
        """Whether any line was an object's, usable or not."""
        return bool(self._found) or any(names for names, _ in self._notes)

    def add(self, line: int, names: Names, observation: Observation) -> None:
        """Keep an observation."""
        self._found[names].append((line, self.unit, observation))

    def note(self, line: int, action: Action, reason: str, names: Names = ()) -> None:
        """Report a line. Without names, the note goes to the object whose observation is on that line, if any."""
        self._notes.append((names, Note(line, action, reason, None, self.unit)))

    def link(self, provisional: str, number: str) -> None:
        """Record that lines with only this provisional designation belong to the numbered object."""
        self._numbers.setdefault(provisional, number)

    def ground(self, code: str) -> tuple[str, GroundSite]:
        """The code and place of an observer whose record gives no position."""
        if not code:
            code, self._station_used = self._given_station or (stations.NO_CODE if self._given_site else ""), True
            if not code:
                raise BadLine("it names no station; give the MPC code (--station) or the coordinates (--site)")
        if self._given_site and (code in stations.ROVING or not stations.is_listed(code)):
            if self._given_station in ("", code):
                if self._site_code not in (None, code):
                    raise AmbiguousInput(
                        f"Neither {self._site_code} nor {code} has a listed position: "
                        "say which of them the given site is (--station).",
                        "station",
                        (str(self._site_code), code),
                    )
                self._site_code = code
                return code, self._given_site
        try:
            return code, stations.ground_site(code)
        except InputError as error:
            raise BadLine(str(error)) from None

    def finish(self) -> Reading:
        """Everything gathered. Raises InputError, with the commonest reason, if no observation is usable."""
        self._note_options()
        key_of = cache(lambda name: name_key(self._numbers.get(name, name)))
        appearances = [(rows[0][0], names) for names, rows in self._found.items()]
        appearances += [(note.line, names) for names, note in self._notes if names]
        spellings: dict[str, dict[str, None]] = {}
        for _, names in sorted(appearances, key=lambda appearance: appearance[0]):
            lasting = self._numbers.get(names[0], names[0])
            spellings.setdefault(key_of(names[0]), {}).update(dict.fromkeys((lasting, *names)))
        shown = {key: next(iter(names)) for key, names in spellings.items()}

        rows: defaultdict[str, list[tuple[int, str, Observation]]] = defaultdict(list)
        for names, found in self._found.items():
            rows[shown[key_of(names[0])]] += found
        owners = {row[:2]: name for name, found in rows.items() for row in found} if self._notes else {}
        owners |= {(note.line, note.unit): shown[key_of(names[0])] for names, note in self._notes if names}
        report = [
            replace(note, object=shown[key_of(names[0])] if names else owners.get((note.line, note.unit)))
            for names, note in self._notes
        ]
        kept = {name: _distinct(name, rows[name], report) for name in shown.values() if name in rows}
        check_count(sum(map(len, kept.values())))
        report.sort(key=lambda note: note.line)

        notes: defaultdict[str | None, list[Note]] = defaultdict(list)
        for note in report:
            notes[note.object].append(note)
        failures = tuple((name, _commonest_reason(notes[name])) for name in shown.values() if name not in kept)
        if not kept:
            reason = _commonest_reason([note for note in report if note.object is not None])
            raise InputError(f"No observation in the input is usable. {reason}")
        shared = _shared_warnings(notes[None], len(kept))
        tracklets = tuple(
            Tracklet(name, found, (*map(str, notes.get(name, ())), *shared), self.simulated)
            for name, found in kept.items()
        )
        aliases = {shown[key]: tuple(names)[1:] for key, names in spellings.items() if len(names) > 1}
        return Reading(tracklets, failures, tuple(report), " and ".join(self.formats), aliases)

    def _note_options(self) -> None:
        if self._site_code:
            self.note(0, "flagged", f"observations from {self._site_code} were placed at the given site")
        elif self._given_site:
            self.note(0, "flagged", "the given site was not used: it is only for a station that the MPC does not list")
        if self._given_station and not self._station_used and self._given_station != self._site_code:
            self.note(0, "flagged", "the given station was not used: it is only for observations that name none")


def _distinct(name: str, rows: list[tuple[int, str, Observation]], report: list[Note]) -> tuple[Observation, ...]:
    """One object's observations in time order, whatever their order in the file, with each measurement only once."""
    rows.sort(key=lambda row: (row[2].utc, row[2].station, row[2].ra_deg, row[2].dec_deg))
    kept: list[tuple[int, str, Observation]] = []
    latest: dict[str, int] = {}
    for row in rows:
        line, unit, new = row
        index = latest.get(new.station)
        if index is not None and _same_moment(old := kept[index][2], new):
            if _same_position(old, new):
                if _detail(new) > _detail(old):
                    kept[index], row = row, kept[index]
                how = "a duplicate" if old == new else "a less detailed duplicate"
                report.append(Note(row[0], "skipped", f"{how} of {unit.lower()} {kept[index][0]}", name, row[1]))
                continue
            if old.utc == new.utc:
                reason = f"same time and station as {unit.lower()} {kept[index][0]} but another position; both are kept"
                report.append(Note(line, "flagged", reason, name, unit))
        latest[new.station] = len(kept)
        kept.append(row)
    return tuple(sorted((row[2] for row in kept), key=lambda observation: observation.utc))


def _same_moment(a: Observation, b: Observation) -> bool:
    """Whether two times from one site are equal, or one is the other rounded to five decimals of a day."""
    gap = abs(a.utc.seconds - b.utc.seconds)
    if a.utc.day_mjd != b.utc.day_mjd or gap > DAY_STEP_S / 2 + 1e-6 or a.site != b.site:
        return False
    return gap == 0 or _is_rounded(a) or _is_rounded(b)


def _is_rounded(observation: Observation) -> bool:
    return abs(math.remainder(observation.utc.seconds, DAY_STEP_S)) < 1e-5


def _same_position(a: Observation, b: Observation) -> bool:
    east = math.remainder(a.ra_deg - b.ra_deg, 360) * math.cos(math.radians(a.dec_deg))
    return math.hypot(east, a.dec_deg - b.dec_deg) * 3600 <= ROUNDING_ARCSEC


def _detail(o: Observation) -> tuple[bool, ...]:
    return o.included, o.rms_arcsec is not None, not _is_rounded(o), bool(o.catalogue), o.magnitude is not None


def _shared_warnings(notes: list[Note], tracklets: int) -> tuple[str, ...]:
    room = max(10, SHARED_WARNINGS // tracklets)
    more = [f"The import report has {len(notes) - room} more notes on lines of no object."] if len(notes) > room else []
    return (*map(str, notes[:room]), *more)


def _commonest_reason(notes: list[Note]) -> str:
    skipped = [note for note in notes if note.action == "skipped"] or notes
    reason, count = Counter(note.reason for note in skipped).most_common(1)[0]
    first = next(note for note in skipped if note.reason == reason)
    return f"{first} The same holds for {count - 1} more." if count > 1 else str(first)
