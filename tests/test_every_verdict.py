"""Over every study: no input of ours goes unchecked, and "what if" gives what separate runs give."""

import pytest

import sharing
from sharing import api, catalog
from sharing.model.errors import InputError
from tests.every_study import case, configurations, own_inputs, variations

JUDGING = [name for name in catalog.STUDY_NAMES if catalog.find(name).assumed]
HARMLESS_DB = 0.3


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
            result = study.compute(inputs, lambda _: None)
            left -= {key for assumption in study.assumed(inputs, result) for key in assumption.keys}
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
