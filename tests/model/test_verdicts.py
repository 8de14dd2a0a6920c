"""Verdicts and the permitted level. The toy's margin is 10 dB less its power; its alternatives cost 4 and 3 dB."""

import math
from dataclasses import replace

import pytest

from sharing.model.errors import InputError
from sharing.model.verdicts.assumptions import Alternative, Assumption
from tests.model.toy import TOY, ToyChecks, ToyInputs, margin_db

ORBIT = Assumption("orbit", "the orbit is low", (Alternative("a polar orbit", {"orbit_db": 4}),))


def outcomes(result):
    table = result.tables["assumptions"]
    return dict(zip(table["name"], table["outcome"], strict=True))


def action(result, kind):
    return next(action for action in result.actions if action.kind == kind)


def assuming(*assumptions):
    class OtherChecks(ToyChecks):
        def assumptions(self):
            return assumptions

    return replace(TOY, checks=OtherChecks)


def test_a_pass_that_holds_gives_the_least_margin():
    result = TOY.run(power_dbw=1)
    assert (result.verdict.status, result.verdict.word) == ("pass", "Complies")
    assert "2.00 dB" in result.verdict.text
    assert result.tables["assumptions"]["margin_db"].tolist() == pytest.approx([5, 6, 2])


def test_a_pass_that_one_alternative_overturns_is_conditional_on_that_one_alone():
    result = TOY.run(power_dbw=6.5)
    assert (result.verdict.status, result.verdict.word) == ("info", "Conditional")
    assert "orbit" in result.verdict.text
    assert "ground" not in result.verdict.text
    assert result.summary["margin"] == pytest.approx(3.5)
    assert outcomes(result) == {"orbit": "fails", "ground": "holds", "together": "fails"}


def test_each_button_settles_it():
    result = TOY.run(power_dbw=6.5)
    assert TOY.run(power_dbw=6.5, **action(result, "worst-case").changes).verdict.status == "fail"
    accepted = TOY.run(power_dbw=6.5, **action(result, "accept").changes)
    assert accepted.verdict.status == "pass"
    assert outcomes(accepted) == {"ground": "holds", "orbit": "accepted"}


def test_only_the_users_value_replaces_an_assumption_even_where_it_is_the_default():
    assert TOY.run(power_dbw=6.5, orbit_db=0).verdict.status == "pass"
    example = ToyInputs.parse({"power_dbw": 6.5, "orbit_db": 0.1}, from_example=["orbit_db"])
    assert TOY.answer(example).verdict.status == "info"


def test_alternatives_that_hold_singly_are_tried_together_and_a_bystander_is_not_blamed():
    ground = Assumption("ground", "the ground is flat", (Alternative("a hill", {"ground_db": 3}),))
    bystander = Assumption("relay", "the relay is far", (Alternative("a near relay", {"distance_km": 9.99}),))
    study = assuming(ORBIT, bystander, ground)
    result = study.run(power_dbw=5)
    assert outcomes(result) == {"orbit": "holds", "relay": "holds", "ground": "holds", "together": "fails"}
    assert result.trials[-1].names == ("orbit", "ground")
    assert result.trials[-1].margin_db == pytest.approx(-2)
    assert study.run(power_dbw=5, **action(result, "accept").changes).verdict.status == "pass"


def test_alternatives_that_another_victim_hides_singly_are_found_together():
    """A second victim with a margin of 5 dB hides a loss of 4 or 3 dB at the first, but not both."""
    study = replace(TOY, margin=lambda inputs: min(margin_db(inputs), 5))

    class HiddenChecks(ToyChecks):
        def margin_with(self, changes):
            return min(super().margin_with(changes), 5)

    assert replace(study, checks=HiddenChecks).run().worst_margin_db == pytest.approx(3)


def test_accepting_a_figure_keeps_it():
    hill = (Alternative("a hill", {"ground_db": 15}),)
    ground = Assumption("ground", "the ground costs at most 9 dB", hill, accepted_as={"ground_db": 9})
    assert action(assuming(ground).run(), "accept").changes == {"ground_db": 9}


def test_a_failure_names_its_cautious_default_with_the_typical_margin():
    result = TOY.run(power_dbw=11)
    assert (result.verdict.status, result.verdict.word) == ("fail", "Exceeds")
    assert "10 km" in result.verdict.text
    assert "19.0 dB" in result.verdict.text
    assert "10 km" not in TOY.run(power_dbw=11, distance_km=10).verdict.text


@pytest.mark.parametrize("power_dbw", [-20, 3.004, 6.5, 25])
def test_the_permitted_level_is_one_whatever_the_present_level(power_dbw):
    result = TOY.run(power_dbw=power_dbw)
    permitted_dbw = action(result, "level").changes["power_dbw"]
    assert 2.98 < permitted_dbw <= 10 - 4 - 3
    assert result.summary["permitted_change"] == pytest.approx(permitted_dbw - power_dbw)
    assert result.headlines[0].value == pytest.approx(permitted_dbw, abs=0.01)
    assert TOY.run(power_dbw=permitted_dbw).verdict.status == "pass"


@pytest.mark.parametrize("alternatives", [(), (Alternative("too near", {"distance_km": 0.05}),)])
def test_what_cannot_be_checked_withholds_the_pass_and_stays_beside_the_level(alternatives):
    result = assuming(ORBIT, Assumption("ground", "the list is complete", alternatives)).run()
    assert result.verdict.status == "info"
    assert outcomes(result) == {"orbit": "holds", "ground": "unchecked"}
    assert result.summary["permitted_change"] == pytest.approx(6, abs=0.011)
    assert result.permitted.conditions == ("the list is complete",)


def test_a_fact_that_costs_over_10_db_is_asked_for_first_with_both_figures():
    ground = Assumption("ground", "the ground is flat", (Alternative("a peak", {"ground_db": 15}),))
    permitted = assuming(ORBIT, ground).run().permitted
    assert permitted.change_db == pytest.approx(10 - 4 - 15, abs=0.011)
    assert permitted.ask_first.names == ("ground",)
    assert "5.99 dBW" in permitted.headline.note
    assert TOY.run().permitted.ask_first is None


def test_the_verdict_comes_before_the_permitted_level():
    early = []
    result = TOY.answer(ToyInputs.parse({"power_dbw": 11}), on_verdict=early.append)
    assert early[0].verdict == result.verdict
    assert math.isnan(early[0].worst_margin_db)


def test_an_unknown_name_is_not_accepted():
    with pytest.raises(InputError, match=r"^accept: .*orbit"):
        TOY.run(accept="orbits")
