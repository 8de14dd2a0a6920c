"""The examples in the docs run, and what the docs point to exists."""

import doctest
import re
import shlex
import shutil

import pytest

import sharing
from sharing.cli import main
from tests.support import REPOSITORY
from tools.build_reference import reference

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md")), REPOSITORY / "data" / "README.md"]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if page.exists() and blocks(page, language)]


@pytest.fixture
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(REPOSITORY / "data" / "examples", tmp_path / "data" / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with("console"))
@pytest.mark.slow
def test_commands_print_what_the_docs_show(page, scratch_folder, capsys):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")).replace("\\\n", " "), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "sharing"
        status = main(arguments)
        printed = capsys.readouterr()
        assert status == (2 if shown.startswith("sharing: ") else 0), printed.err
        matches = doctest.OutputChecker().check_output
        assert any(matches(shown, text, FLAGS) for text in (printed.out, printed.err + printed.out)), printed


@pytest.mark.parametrize("page", pages_with("python"))
@pytest.mark.slow
def test_python_examples(page, scratch_folder):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "python")), {"sharing": sharing}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_parameter_reference_is_current():
    assert (REPOSITORY / "docs" / "parameters.md").read_text(encoding="utf-8") == reference(), "run `make docs`"
