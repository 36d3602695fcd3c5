"""Every case of every example meets its expectations. The lessons and the papers have tests of their own."""

import pytest

from battflow.graph import load
from battflow.graph.files.spec import bundled_diagrams

EXAMPLES = [name for name, file in bundled_diagrams().items() if file.parent.name == "examples"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name):
    diagram = load(name)
    for case in [None, *diagram.cases]:
        result = diagram.run(case=case, engine="compiled")
        assert result.metrics
        assert result.failed == [], case
