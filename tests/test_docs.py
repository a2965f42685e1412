"""The examples of the manual run as they are written."""

import re
import shlex
import sys
import types
from pathlib import Path

import pytest

from oracle_sim.cli import main

ROOT = Path(__file__).parent.parent
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = FENCE.findall(page.read_text())
    return [block for block in blocks if block[1] or block[0] in ("python", "console")]


MANUAL = [
    *sorted(ROOT.glob("docs/*.md")),
    *(ROOT / folder / "README.md" for folder in ("", "reports", "benchmarks")),
]
PAGES = [page for page in MANUAL if page.exists() and examples(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", module)
    for language, title, text in examples(page):
        if title:
            Path(title).write_text(text)
        elif language == "python":
            exec(compile(text, str(page), "exec"), module.__dict__)
        else:
            for command in re.findall(
                r"^\$ oracle-sim (.*)", text.replace("\\\n", ""), re.MULTILINE
            ):
                status = main(shlex.split(command, comments=True))
                # Only `compare` uses status 1 for an ordinary answer.
                assert status <= command.startswith("compare"), (command, capsys.readouterr())


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", FENCE.sub("", page.read_text())):
        assert (page.parent / target).exists(), target
