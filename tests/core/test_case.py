"""Case files. The fixture was written by format 1: it must keep opening, and must never be rewritten."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shortarc.core import Case, InputError, Settings, assess, sample, summarise
from shortarc.core.loading import load
from shortarc.core.samples import samples
from tests.support import ROOT

FIXTURE = ROOT / "tests" / "fixtures" / "case-v1.shortarc.json"


@pytest.mark.parametrize("name", samples())
def test_a_case_reopens_whole(name):
    tracklet = sample(name).tracklet.edit(0, sigma_arcsec=(0.3, 0.7), offset_arcsec=(0.1, -0.2))
    case = Case(tracklet, Settings(prior="uniform", sigma_scale=1.25), note='<b>"é"</b>\n=1+1')
    assert load(case.to_json().encode()).case() == case


def test_the_case_of_format_1_opens_to_its_result():
    case = Case.from_json(FIXTURE.read_bytes())
    assert (case.note, case.settings.fault_prior, case.settings.debias) == ("Second position doubted.", 0.02, False)
    assert [o.sigma_arcsec for o in case.tracklet.observations] == [(0.26, 0.26), (3, 3), (0.26, 0.26)]
    assert case.tracklet.observations[2].offset_arcsec == (0.01, 0)
    result = summarise(assess(case.tracklet, case.settings))
    assert (result["impact_flag"], result["impact_probability"]) == (1, pytest.approx(4.5e-4, rel=0.05))
    assert json.loads(case.to_json())["tracklet"] == json.loads(FIXTURE.read_text())["tracklet"]


def test_a_newer_case_is_refused():
    with pytest.raises(InputError, match="newer shortarc"):
        load(FIXTURE.read_text().replace('"version": 1', '"version": 2, "new": []'))


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path] * bool(path) + [place for key, item in items for place in places(item, (*path, key))]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(places(json.loads(FIXTURE.read_text()))),
    st.sampled_from([None, True, -1, 0, 1e300, float("nan"), "x", [], {}, [1, 2], {"type": "Nowhere"}]),
)
def test_a_damaged_case_is_refused_or_can_be_weighed(path, value):
    content = inner = json.loads(FIXTURE.read_text())
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    try:
        case = Case.from_json(json.dumps(content))
        result = summarise(assess(case.tracklet, replace(case.settings, propagator="fast"), effort=0.1))
    except InputError as error:
        assert len(str(error)) > 20
    else:
        assert json.loads(json.dumps(result, allow_nan=False))["n_observations"] in (2, 3)
