import pytest

from battflow.graph.engine.c.compiler import find_compiler


@pytest.fixture(autouse=True)
def needs_a_compiler():
    if not find_compiler():
        pytest.skip("needs a C compiler")
