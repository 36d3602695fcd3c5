import os
import tempfile
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

from battflow.graph import InputError, load
from battflow.graph.engine.c.compiler import find_compiler

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.register_profile("long", derandomize=True, deadline=None, database=None, max_examples=20_000)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keep the tests out of the user's own cache. Parallel workers inherit the folder, and so share it."""
    if "BATTFLOW_CACHE" not in os.environ:
        folder = tempfile.TemporaryDirectory(prefix="battflow-cache-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["BATTFLOW_CACHE"] = folder.name


@pytest.fixture(params=["python", "compiled", "c"])
def engine(request):
    if request.param == "c" and not find_compiler():
        pytest.skip("needs a C compiler")
    return request.param


@pytest.fixture
def shared():
    """The folder of papers and third-party data beside the repository."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party data in ../shared, which is not part of the project")
    return folder


@pytest.fixture
def write(tmp_path):
    """write(text, name) saves dedented text in a temporary folder, and returns its path."""

    def write(text, name="diagram.yaml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def diagram(write):
    """diagram(text) loads a diagram from its text."""
    return lambda text, **options: load(write(text), **options)


@pytest.fixture
def refusal(diagram):
    """refusal(text) is the message with which a faulty diagram is refused."""

    def refusal(text, **options):
        with pytest.raises(InputError) as caught:
            diagram(text).run(engine="python", **options)
        return str(caught.value)

    return refusal
