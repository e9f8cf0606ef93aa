import doctest
from pathlib import Path

import pytest

import netfront
from netfront.functions.model import Function

PUBLIC = {name: getattr(netfront, name) for name in netfront.__all__} | {"Function": Function}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_explains_its_arguments_and_has_an_example_that_runs(name, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    text = PUBLIC[name].__doc__
    assert "Args:" in text or "Attributes:" in text
    example = doctest.DocTestParser().get_doctest(text, PUBLIC | {"netfront": netfront}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
