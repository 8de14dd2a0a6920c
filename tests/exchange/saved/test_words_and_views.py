"""A study's title and notes, and the tab and table in its link."""

import pytest

import sharing
from sharing import api
from sharing.exchange.saved.links import MAX_QUERY_CHARS, open_link
from tests.exchange.saved.test_saved import inputs

STUDY = "bo1898.limit"


def options(source):
    return api.read_request(source, {})[0].options


@pytest.mark.parametrize(
    "words",
    [
        "=1+1",
        "<b>x</b> & **y**",
        "007",
        "left-out",
        "z. B. Köln",
        "z.eNq",
        "s.abc",
        "'''\"\\",
        "a+b%20c#d",
        "東京 الرياض",
    ],
)
def test_title_and_notes_come_back_as_typed(tmp_path, words):
    given = {"title": words, "notes": f"{words}\n\n\t{words}"}
    (tmp_path / "study.toml").write_text(sharing.study_file(STUDY, **given), encoding="utf-8", newline="")
    for saved in (options(sharing.link(STUDY, **given)), options(tmp_path / "study.toml")):
        assert {"title": saved.title, "notes": saved.notes} == given


def test_words_change_no_result():
    plain, titled = sharing.run(STUDY), sharing.run(STUDY, title="Ours", notes="Why")
    assert (titled.verdict, titled.notices, titled.summary) == (plain.verdict, plain.notices, plain.summary)
    assert api.prepare(STUDY, {"title": "Ours", "notes": "Why"})[1] == api.prepare(STUDY, {})[1]


def test_long_notes_are_packed_or_stored():
    varied = "".join(chr(0x4E00 + number**2 % 19_997) for number in range(9000))
    for notes in ("東" * 990, varied):
        link = sharing.share(STUDY, notes=notes)
        assert len(link) < MAX_QUERY_CHARS
        assert options(link).notes == notes


@pytest.mark.parametrize(("title", "cause"), [("a" * 201, "at most 200"), ("a\0b", r"U\+0000"), ("\udcff", r"U\+DCFF")])
def test_words_that_no_document_could_hold_are_refused(title, cause):
    with pytest.raises(sharing.InputError, match=cause):
        sharing.link(STUDY, title=title)


def test_the_tab_and_table_are_kept_but_are_no_inputs():
    link = sharing.link(STUDY, interferers=1, tab="tables", table="summary")
    assert link.endswith("&interferers=1&tab=tables&table=summary&end=1")
    assert open_link(link).view == {"tab": "tables", "table": "summary"}
    assert inputs(link) == inputs(STUDY, interferers=1)
    assert sharing.link(link, table="") == link.replace("&table=summary", "")
