"""Every case of every example meets its expectations. The lessons and the papers have tests of their own."""

import pytest

from battflow.graph import load
from battflow.graph.files.spec import bundled_diagrams

EXAMPLES = [name for name, file in bundled_diagrams().items() if file.parent.name == "examples"]
QUICKER_IN_PYTHON = ("dual_ekf", "rls_ekf", "sliding_mode")


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name):
    diagram = load(name)
    for case in [None, *diagram.cases]:
        result = diagram.run(case=case, engine="python" if name in QUICKER_IN_PYTHON else "compiled")
        assert result.metrics
        assert result.failed == [], case


@pytest.mark.parametrize("name", QUICKER_IN_PYTHON)
def test_a_recipe_holds_under_other_noise(name):
    assert load(name).run(set={"seed": 1}, engine="python").failed == []
