"""Over every study: no input of ours goes unchecked, and "what if" gives what separate runs give."""

import math
import os
import re

import pytest

import sharing
from sharing import api, catalog
from sharing.model.errors import InputError
from tests.every_study import answer, case, configurations, own_inputs, random_inputs, variations

JUDGING = [name for name in catalog.STUDY_NAMES if catalog.find(name).judges]
HARMLESS_DB = 0.3
SEED = int(os.environ.get("SHARING_SEED", 2026))
DRAWS = int(os.environ.get("SHARING_DRAWS", 4))
A_LITTLE_DB = 0.1


def is_met(result):
    """A pass, or only conditions that no level can settle."""
    return result.verdict.status != "fail" and all(trial.state != "fails" for trial in result.trials)


@pytest.mark.parametrize("name", JUDGING)
@pytest.mark.slow
def test_the_permitted_level_is_met_and_a_little_more_is_not(name):
    study = catalog.find(name)
    applied = 0
    for inputs in [configurations(study)[0], *random_inputs(study, SEED, DRAWS)]:
        try:
            result = answer(name, inputs)
        except InputError:
            continue
        if not (result.permitted and result.permitted.changes):
            continue
        assert result.summary["permitted_change"] == result.permitted.change_db
        assert result.permitted.headline in result.headlines
        (action,) = (action for action in result.actions if action.kind == "level")
        at_level = inputs.replace(**action.changes)
        again = study.answer(at_level)
        assert is_met(again), (inputs.given(), again.verdict.text)
        if "end of its range" not in action.label:
            assert again.worst_margin_db < A_LITTLE_DB, inputs.given()
        applied += 1
    assert applied


@pytest.mark.parametrize("name", JUDGING)
@pytest.mark.slow
def test_a_verdict_begins_with_its_outcome_and_has_at_most_two_sentences(name):
    for inputs in configurations(catalog.find(name))[:3]:
        result = answer(name, inputs)
        is_judged = result.verdict.status != "info" or not math.isnan(result.worst_margin_db)
        word = {"pass": "Complies", "fail": "Exceeds", "info": "Conditional"}[result.verdict.status]
        assert result.verdict.word == (word if is_judged else "")
        assert len(re.findall(r"(?<!e\.i\.r\.p)\. [A-Z]", result.verdict.text)) <= 1, result.verdict.text
        assert not re.search(r"\b(we|our|ours|you|your)\b", result.verdict.text, re.IGNORECASE)


@pytest.mark.parametrize("name", JUDGING)
@pytest.mark.slow
def test_each_assumed_input_is_the_users_own_or_checked_or_harmless(name):
    """`OWN` and `HARMLESS` are in the study's module in tests/cases/, each key with its reason."""
    study, module = catalog.find(name), case(catalog.find(name))
    excused = getattr(module, "OWN", {}) | getattr(module, "HARMLESS", {})
    assert all(excused.values())
    assert excused.keys() <= own_inputs(study).keys()
    left = {key for key, item in own_inputs(study).items() if item.assumed} - excused.keys()
    # The quick inputs may replace an assumption, as a short run does, so the defaults are tried last.
    for inputs in [*configurations(study), study.inputs.parse({})]:
        if left:
            left -= {key for assumption in study.checks_of(inputs).assumptions() for key in assumption.keys}
    assert left == set()


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in JUDGING if hasattr(case(catalog.find(name)), "HARMLESS")])
def test_no_harmless_input_lowers_the_margin(name):
    study = catalog.find(name)
    for key in case(study).HARMLESS:
        inputs = next(item for item in configurations(study) if own_inputs(study)[key].applies(dict(item)))
        own_db = study.margin_db(inputs)
        for varied in list(variations(study, inputs, key))[:3]:
            assert study.margin_db(varied) >= own_db - HARMLESS_DB, (key, getattr(varied, key))


def variable(study, inputs):
    """A power where there is one."""
    keys = [key for key, item in own_inputs(study).items() if key in inputs.variables() and item.applies(dict(inputs))]
    keys = [key for key in keys if getattr(inputs, key) is not None]
    return next((key for key in keys if own_inputs(study)[key].unit.startswith("dB")), keys[0])


@pytest.mark.parametrize("name", catalog.STUDY_NAMES)
@pytest.mark.slow
def test_a_sweep_gives_what_separate_runs_give(name):
    study, inputs, _ = api.prepare(name, quick := case(catalog.find(name)).QUICK)
    key = variable(study, inputs)
    values = [getattr(inputs, key), getattr(next(variations(study, inputs, key)), key)]
    swept, last = sharing.sweep(name, key, values, **quick), sharing.run(name, **quick | {key: values[1]})
    assert swept[key].tolist() == values
    assert swept["status"][1] == last.verdict.status
    assert swept.iloc[1, 2:].astype(float).dropna().tolist() == last.tables["summary"]["value"].dropna().tolist()


@pytest.mark.parametrize("name", sorted(set(catalog.STUDY_NAMES) - set(JUDGING)))
def test_a_study_without_a_verdict_has_nothing_to_solve(name):
    study, inputs, _ = api.prepare(name, {})
    with pytest.raises(InputError, match="neither passes nor fails"):
        sharing.solve(name, variable(study, inputs))
