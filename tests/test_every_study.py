"""Checks over every study, driven by its inputs model."""

import os
import re
import subprocess
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import get_type_hints

import numpy as np
import pytest

from sharing import api, catalog
from sharing.exchange.saved.links import make_link, open_link
from sharing.exchange.saved.study_files import open_study_file, write_study_file
from sharing.figures.maps import Map
from sharing.figures.panel import study_panels
from sharing.figures.screen_map import screen_map
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.request import Options, Request
from sharing.model.result import Result
from tests.every_study import answer, case, configurations, own_inputs, random_inputs, same_tables, variations
from tests.geo.tiles import load_climate, stock

DRAWS = int(os.environ.get("SHARING_DRAWS", "40"))
SEED = int(os.environ.get("SHARING_SEED", "1"))


@pytest.fixture(scope="session")
def stocked_home(tmp_path_factory):
    """So that the terrain library and the climate maps can be chosen. The library holds the cases' own tiles."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHARING_HOME", home := str(tmp_path_factory.mktemp("stocked")))
        for name in catalog.STUDY_NAMES:
            stock(*getattr(case(catalog.find(name)), "CHANGES", {}).get("terrain", ()))
        load_climate(55, 350)
    return home


@pytest.fixture(autouse=True)
def in_stocked_home(stocked_home, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", stocked_home)


@pytest.fixture(params=catalog.STUDY_NAMES)
def study(request, monkeypatch):
    """With the constants in its cases' `SMALLER` replaced."""
    found = catalog.find(request.param)
    for name, value in getattr(case(found), "SMALLER", {}).items():
        monkeypatch.setattr(name, value)
    return found


def figures(study, inputs, result):
    drawn = (panel.draw() for panel in study_panels(study.name, inputs, result))
    return [(screen_map(item, item.globe) if isinstance(item, Map) else item).to_json() for item in drawn]


def answer_or_none(study, inputs):
    try:
        return answer(study.name, inputs)
    except InputError as error:
        assert error.key in study.inputs.model_fields, error
        return None


def changes_output(study, inputs, result, key):
    for varied in variations(study, inputs, key):
        other = answer_or_none(study, varied)
        if other and (
            not same_tables(result, other)
            or (other.verdict, other.headlines) != (result.verdict, result.headlines)
            or figures(study, inputs, result) != figures(study, varied, other)
        ):
            return True
    return False


@pytest.mark.slow
def test_each_input_changes_some_output(study):
    idle = own_inputs(study)
    for inputs in configurations(study):
        result = answer(study.name, inputs)
        for key, item in list(idle.items()):
            if item.applies(dict(inputs)) and changes_output(study, inputs, result, key):
                del idle[key]
    assert list(idle) == []


def with_hidden_inputs_changed(study, inputs):
    """Each hidden input changed, as many at once as stay hidden together."""
    described, batches = own_inputs(study), []
    for key in [key for key, item in described.items() if not item.applies(dict(inputs))]:
        alone = next(variations(study, inputs, key), None)
        if not alone or described[key].applies(dict(alone)):
            continue
        for batch in batches:
            with suppress(InputError):
                merged = inputs.replace(**batch, **{key: getattr(alone, key)})
                if not any(described[other].applies(dict(merged)) for other in (*batch, key)):
                    batch[key] = getattr(alone, key)
                    break
        else:
            batches.append({key: getattr(alone, key)})
    return [inputs.replace(**batch) for batch in batches]


@pytest.mark.slow
def test_hidden_inputs_change_nothing(study):
    for inputs in configurations(study):
        for varied in with_hidden_inputs_changed(study, inputs):
            keys = [key for key, value in varied if value != getattr(inputs, key)]
            unchanged = same_tables(answer(study.name, inputs), study.answer(varied))
            assert unchanged, f"one of {keys} is hidden, yet acts in {inputs.given()}"


def assert_finite(result):
    for sheet in result.sheets:
        for name, column in sheet.frame.select_dtypes("number").items():
            values = column.dropna() if name in sheet.blanks else column
            assert np.isfinite(values.to_numpy(float)).all(), f"{sheet.name}: {name}"
    words = [result.verdict.text, *(notice.text for notice in result.notices)]
    words += [f"{headline.text} {headline.note}" for headline in result.headlines]
    assert not re.search(r"\b(nan|inf)\b", " ".join(words)), words


def assert_margin_agrees(study, result):
    """Only a study that declares its assumptions may pass or fail, and then as its margin says."""
    status = result.verdict.status
    if study.judges or status != "info":
        assert study.judges
        assert "margin" in result.summary
        assert "assumptions" in result.tables
    # Carriers that overlap fail M.1828's recommends 2, which no decibel measures.
    if status != "info" and not result.summary.get("overlapping_pairs"):
        assert result.margin_db >= -1e-6 if status == "pass" else result.margin_db <= 1e-6, result.verdict


@pytest.mark.slow
def test_inputs_across_their_ranges_give_a_finite_result_or_a_refusal(study):
    answered = 0
    for inputs in random_inputs(study, SEED, DRAWS):
        if study.seconds and study.seconds(inputs) > 2:
            continue
        print(inputs.given())
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            if result := answer_or_none(study, inputs):
                assert_finite(result)
                assert_margin_agrees(study, result)
                answered += 1
                if answered % 4 == 0:
                    figures(study, inputs, result)
    assert answered >= DRAWS / 4


def test_values_past_the_range_are_refused_by_name(study):
    for key, item in study.inputs.described().items():
        if isinstance(kind := item.kind, kinds.Number):
            for bad in (kind.low - 1, kind.high + 1, "nan", "inf", "1,5,5"):
                with pytest.raises(InputError, match=f"^{key}: .* from {kind.low:.12g} to "):
                    study.run(**{key: bad})


@pytest.mark.slow
def test_inputs_survive_a_link_and_a_study_file(study):
    for inputs in [*configurations(study), *random_inputs(study, SEED + 1, 15)]:
        request = Request(study, inputs, Options())
        opened = open_study_file(write_study_file(request))
        assert Request.parse(study, opened.values, opened.from_example) == request
        link = make_link(study, request.stated())
        opened = open_link(link.url("https://another.example/base"))
        supplied = {key: getattr(inputs, key) for key in link.left_out}
        assert opened.study is study
        assert Request.parse(study, {**opened.values, **supplied}, opened.from_example) == request


@pytest.mark.slow
def test_default_and_presets_answer_and_draw(study):
    for values in [{}, *(preset.values for preset in study.presets)]:
        inputs = api.prepare(study.name, values)[1]
        result = answer(study.name, inputs)
        assert_finite(result)
        assert_margin_agrees(study, result)
        assert 3 <= len(result.headlines) <= 4
        assert figures(study, inputs, result)
        assert not make_link(study, inputs.given()).left_out
        for action in result.actions:
            assert inputs.replace(**action.changes) != inputs
        assert list(result.tables["summary"].columns) == ["row", "quantity", "unit", "value"]


def test_figures_are_typed_for_the_result_that_the_study_gives(study):
    """mypy checks each side against its annotation; this ties the two, which meet only by name."""
    taken = get_type_hints(import_module(f"sharing.{study.name}.figures").panels)["result"]
    assert taken in (Result, get_type_hints(study.compute)["return"])


@pytest.mark.slow
def test_running_a_study_loads_no_drawing_library():
    script = "import sys, sharing.catalog as c, sharing.api; [c.find(n) for n in c.STUDY_NAMES]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "sharing.bo1898.border.study" in loaded
    assert not {"plotly", "streamlit", "matplotlib", "cartopy"} & set(loaded)
