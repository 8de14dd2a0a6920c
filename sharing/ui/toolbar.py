"""The one row of buttons under an answer: Copy link, the Export menu, and what would change the outcome."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from sharing.exchange.saved.links import Link, store_left_out
from sharing.model.errors import InputError
from sharing.model.notation import joined
from sharing.model.request import Request, keys_of
from sharing.model.result import Action, Result, Trial
from sharing.report.provenance import is_local
from sharing.ui import column_mapping, delivery, export_menu, terrain, widgets
from sharing.ui.navigation import base_url
from sharing.ui.visit import Draft, visit

_MOST_IN_ROW = 2
_MOST_CHARS_IN_ROW = 85  # of the actions' labels together, so that the row fits a window of 1440 pixels


@dataclass(frozen=True)
class _Offer:
    """A button that changes the inputs, or points to one. `assumption` is what it settles, if anything."""

    label: str
    act: Callable[[], None]
    hint: str = ""
    assumption: str = ""


def audience(base: str, link: Link) -> str:
    """Say who else can open a link, where nobody can. `base` is the address that the visitor sees."""
    if not is_local(base):
        return ""
    if link.stored:
        return "This link opens only on this computer, which holds its data. Send anyone else the study file."
    return (
        "This link opens only on this computer. Send anyone else the report or the study file; with their own copy "
        "of the dashboard they can also paste the link under “Open a link or study file”."
    )


def _whole_link(draft: Draft, request: Request) -> delivery.Message:
    """Return the link to copy. What is too large for it goes into the store, again if it has been pruned since."""
    described = keys_of(draft.study)
    stated = request.stated()
    try:
        link = store_left_out(draft.study, stated, draft.link(stated))
    except InputError as error:
        return delivery.Message("failure", f"No link was made. {described[error.key].label}: {error.problem}.")
    draft.stored = {key: (draft.raw[key], link.query[key]) for key in link.stored}
    visit().write_address(draft, stated)

    notes = [audience(base_url(), link)]
    if link.stored:
        labels = ", ".join(described[key].label for key in link.stored)
        lifetime = "Anyone who has the link can open it, until whoever runs the server removes it."
        notes.insert(0, f"Stored on this server: {labels}. {lifetime}")
    return delivery.Message("link", link.url(base_url()), tuple(filter(None, notes)))


def _point_to_inputs(draft: Draft, trial: Trial) -> None:
    """Open the form at the inputs that would replace an assumption."""
    draft.wanted = dict.fromkeys(trial.keys, "") | {trial.keys[0]: trial.advice or "Enter the actual value here."}
    draft.reveal_wanted = True


def _can_dismiss(draft: Draft, trial: Trial) -> bool:
    """Return whether a doubt is about columns of an uploaded file, whose mapping can remember their dismissal."""
    uploads = filter(None, map(draft.upload_of, trial.keys))
    return trial.names == ("columns",) and any(map(column_mapping.unread_headers, uploads))


def _accept(draft: Draft, acceptances: Sequence[Action]) -> None:
    """Accept assumptions. Unread columns are dismissed in their file's mapping, so its next export has no doubt."""
    for action in acceptances:
        if action.settles and _can_dismiss(draft, action.settles):
            column_mapping.dismiss_unread(draft)
            continue
        changes: dict[str, Any] = dict(action.changes)
        if "accept" in changes:
            changes["accept"] = (*draft.sift()[0].values["accept"], *changes["accept"])
        draft.update(changes)


def _ways_to_settle(draft: Draft, result: Result, trial: Trial) -> list[_Offer]:
    """Return the buttons for one assumption: to replace it, to accept it, or to apply another case."""
    assumption = f"It is assumed that {trial.statement}."
    is_about_columns = trial.names == ("columns",)
    offers = []
    if trial.keys:
        label = "Map the columns" if is_about_columns else "Enter the actual value"
        offers.append(
            _Offer(label, partial(_point_to_inputs, draft, trial), f"{assumption} {trial.advice}", assumption)
        )

    settling = [action for action in result.actions if action.settles is trial]
    for action in sorted(settling, key=lambda action: action.kind != "accept"):
        if action.kind == "accept":
            label = "Dismiss the unread columns" if _can_dismiss(draft, trial) else "Accept this assumption"
            offers.append(_Offer(label, partial(_accept, draft, [action]), assumption, assumption))
        else:
            label = "Apply the worst case" if action.kind == "worst-case" else action.label
            offers.append(_Offer(label, partial(visit().apply, draft, action.changes), action.label, assumption))
    return offers


def _offers(draft: Draft, request: Request, result: Result) -> tuple[list[_Offer], list[_Offer]]:
    """Return the buttons that would change the outcome, the most useful first, and then all others."""
    permitted = result.permitted
    ask_first = [permitted.ask_first] if permitted and permitted.ask_first else []
    conditions = [action.settles for action in result.actions if action.settles]
    trials = [*conditions, *ask_first] if result.verdict.status == "info" else [*ask_first, *conditions]
    trials += [trial for trial in result.trials if trial.state == "cautious"]
    by_names = {trial.names: trial for trial in (*trials, *conditions)}  # a condition has more ways to settle it
    settling = [offer for trial in by_names.values() for offer in _ways_to_settle(draft, result, trial)]

    # However many conditions a verdict has, it is one click from settled.
    acceptances = [action for action in result.actions if action.kind == "accept"]
    if len(acceptances) > 1:
        statements = [action.settles.statement for action in acceptances if action.settles]
        assumptions = f"It is assumed that {joined(statements)}."
        accept_all = partial(_accept, draft, acceptances)
        position = 1 if trials[0].keys else 0  # after "Enter the actual value"
        settling.insert(position, _Offer("Accept these assumptions", accept_all, assumptions, assumptions))

    lowering = []
    others = []
    raising = []
    for action in (*result.actions, *terrain.offers(request.inputs)):
        if action.settles:
            continue
        offer = _Offer(action.label, partial(visit().apply, draft, action.changes))
        if action.kind != "level":
            others.append(offer)
        elif permitted and permitted.change_db < 0:
            lowering.append(offer)
        else:
            raising.append(offer)

    # A conditional verdict is settled by the fact itself. A failure is mended by a lower level, or by a better fact.
    if result.verdict.status == "info":
        return [*settling, *lowering, *others], raising
    if ask_first:
        return [*settling[:1], *lowering, *others, *settling[1:]], raising
    return [*lowering, *others, *settling], raising


def _draw_offers(leading: list[_Offer], minor: list[_Offer]) -> None:
    """Draw the first leading offers in the row, as many as fit, and all the rest in a menu."""
    offers = [*leading, *minor]
    in_row = leading[:_MOST_IN_ROW]
    if sum(len(offer.label) for offer in in_row) > _MOST_CHARS_IN_ROW:
        in_row = leading[:1]

    def draw_button(offer: _Offer, position: int) -> None:
        hint = widgets.literal(offer.hint) or None
        # The key holds the meaning, so that a click just after an edit cannot land on a button that nobody has seen.
        meaning = zlib.crc32(f"{offer.label} {offer.assumption}".encode(errors="replace"))
        st.button(widgets.literal(offer.label), f"action-{position}-{meaning}", hint, offer.act, wrap=True)

    for position, offer in enumerate(in_row):
        draw_button(offer, position)
    if len(offers) == len(in_row):
        return
    with st.popover("More", key="more-actions"), st.container(gap="xsmall"):
        assumption = ""
        for position, offer in enumerate(offers[len(in_row) :], len(in_row)):
            if offer.assumption != assumption:
                assumption = offer.assumption
                widgets.note(assumption or "Other changes")
            draw_button(offer, position)


def draw(draft: Draft, request: Request, result: Result) -> None:
    """Draw the row."""
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="toolbar"):
        make_link = partial(_whole_link, draft, request)
        delivery.button("Copy link", "copy-link", make_link, icon=":material/link:", type="primary")
        export_menu.draw(draft, request, result)
        with st.container(horizontal=True, gap="xsmall", key="actions", width="content"):
            _draw_offers(*_offers(draft, request, result))
        if draft.opened_from:
            hint = "Return to the list or the area from which this case was opened."
            st.button("Back", "back", hint, visit().undo, (draft,), type="tertiary", icon=":material/arrow_back:")
