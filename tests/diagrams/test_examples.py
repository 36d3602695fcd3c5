"""Every case of every example meets its expectations. The lessons and the papers have tests of their own."""

import pytest

from battflow.graph import load
from battflow.graph.files.spec import bundled_diagrams

EXAMPLES = [name for name, file in bundled_diagrams().items() if file.parent.name == "examples"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name):
    diagram = load(name)
    for case in [None, *diagram.cases]:
        result = diagram.run(case=case)
        assert result.metrics
        assert result.failed == [], case


@pytest.mark.parametrize("name", ["dual_ekf", "rls_ekf", "sliding_mode"])
def test_a_recipe_holds_under_other_noise(name):
    assert load(name).run(set={"seed": 1}).failed == []
