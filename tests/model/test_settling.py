"""A pass must hold whatever we assumed. The toy's margin is 10 dB less its power; its alternatives cost 4 and 3 dB."""

import math
from dataclasses import replace

import pytest

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from tests.model.toy import TOY


def outcomes(result):
    table = result.tables["assumptions"]
    return dict(zip(table["name"], table["outcome"], strict=True))


def assuming(*assumptions):
    return replace(TOY, assumed=lambda *_: assumptions)


def test_a_pass_that_holds_gives_the_least_margin():
    result = TOY.run(power_dbw=1)
    assert result.verdict.status == "pass"
    assert result.verdict.text == "It complies. It still passes with a polar orbit and a hill, by 2.00 dB."
    assert result.tables["assumptions"]["margin_db"].tolist() == pytest.approx([5, 6, 2])
    assert not result.actions


def test_a_pass_that_one_alternative_overturns_is_withheld_and_keeps_its_numbers():
    result = TOY.run(power_dbw=6.5)
    assert result.verdict.status == "info"
    assert result.verdict.text == "Passes only if the orbit is low; with a polar orbit it fails by 0.50 dB."
    assert result.summary["margin"] == pytest.approx(3.5)
    assert outcomes(result) == {"orbit": "fails", "ground": "holds"}


def test_each_button_settles_it():
    use, accept = TOY.run(power_dbw=6.5).actions
    assert TOY.run(power_dbw=6.5, **use.changes).verdict.status == "fail"
    accepted = TOY.run(power_dbw=6.5, **accept.changes)
    assert accepted.verdict.status == "pass"
    assert accepted.verdict.text.endswith("You have accepted that the orbit is low.")
    assert outcomes(accepted) == {"ground": "holds", "orbit": "accepted"}


def test_alternatives_that_hold_singly_are_tried_together():
    result = TOY.run(power_dbw=5)
    assert outcomes(result) == {"orbit": "holds", "ground": "holds", "together": "fails"}
    assert result.verdict.text.endswith("with a polar orbit and a hill it fails by 2.00 dB.")
    assert TOY.run(power_dbw=5, **result.actions[-1].changes).verdict.status == "pass"


def test_the_losses_of_two_bounds_add():
    bounds = [
        [Alternative(f"a loss of {loss}", margin_db=lambda _, loss=loss: 10 - loss, bound=True)] for loss in (6, 7)
    ]
    result = assuming(Assumption("orbit", "A", bounds[0].copy), Assumption("ground", "B", bounds[1].copy)).run()
    assert result.verdict.text.endswith("it may fail by up to 3.00 dB.")


def test_a_failure_tries_nothing_and_names_only_what_may_cause_it():
    result = TOY.run(power_dbw=11)
    assert result.verdict.status == "fail"
    assert result.verdict.text == "It exceeds. This takes it that the ground is flat. Give terrain."
    assert set(outcomes(result).values()) == {"untried"}


@pytest.mark.parametrize(
    "alternatives",
    [[], [Alternative("too near", {"distance_km": 0.05})], [Alternative("unknown", margin_db=lambda _: math.nan)]],
)
def test_what_cannot_be_checked_withholds_the_pass(alternatives):
    verdict = assuming(Assumption("orbit", "the orbit is low", alternatives.copy)).run().verdict
    assert (verdict.status, verdict.text) == ("info", "Passes only if the orbit is low, which we cannot check.")


def test_an_unknown_name_is_not_accepted():
    with pytest.raises(InputError, match=r"^accept: .*orbit"):
        TOY.run(accept="orbits")


def test_assumptions_that_do_no_harm_alone_are_searched_jointly():
    def joint(_inputs):
        return {
            "orbit": Alternative("a high orbit", {"orbit_db": 6}),
            "ground": Alternative("a hill", {"ground_db": 7}),
        }

    harmless = [Alternative("no change", {"count": 1})].copy
    linked = (Assumption(name, name, harmless, joint=joint, referral="Ask on.") for name in ("orbit", "ground"))
    result = assuming(*linked).run()
    assert outcomes(result) == {"orbit": "holds", "ground": "holds", "together": "fails"}
    assert result.verdict.text.endswith("with a high orbit and a hill it fails by 3.00 dB.")
    assert [notice.text for notice in result.notices] == ["Ask on."]
