"""Runs the Python examples of the README and the manual."""

import doctest
import re

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/networkx.md"])
def test_the_examples_print_what_the_page_says(page, root, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"^```python\n(.*?)^```", (root / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_manual_lists_the_backends_functions(root):
    from graphalg._networkx.functions import FUNCTIONS

    table = (root / "docs" / "networkx.md").read_text(encoding="utf-8").split("| family |")[1].split("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", table)) == FUNCTIONS.keys()
