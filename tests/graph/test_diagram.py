import numpy as np
import pytest
from numpy.testing import assert_array_equal

from battflow.graph import Diagram, InputError, load


def test_a_diagram_built_in_python_saves_and_loads(tmp_path):
    lag = Diagram(inputs=["u"], outputs={"y": "filter"}, parameters={"tau": 1})
    lag.add("filter", "TransferFunction", domain="s", numerator=1, denominator=["$tau", 1]).wire("u -> filter")
    d = Diagram('Quotes: "and" #more', dt="10 ms", duration=1).parameter("size", 2, min=0, max=5)
    d.add("wave", "Sine", amplitude="$size").add("lag", lag, tau=0.1).add("mix", "Gain", gain=np.array([[1.0], [2e-7]]))
    d.add("top", "Formula", expression="max(a, 0)").wire("wave -> lag -> mix", "mix.y[1] -> top").plot("wave", "lag")
    d.metric("peak", of="top", reduce="max").case("large", set={"size": 4})
    d.save(tmp_path / "built.yaml")
    assert "  wave: {type: Sine, amplitude: $size}\n" in (tmp_path / "built.yaml").read_text()
    again = load(tmp_path / "built.yaml")
    assert again.spec["title"] == d.spec["title"]
    assert again.run(case="large").metrics["peak"] == pytest.approx(2 * d.run().metrics["peak"], rel=1e-14)


def test_saving_elsewhere_keeps_paths_working(tmp_path):
    original = load("two_step_filter")
    original.save(tmp_path / "deep" / "copy.yaml")
    short = {"duration": 20}
    assert_array_equal(load(tmp_path / "deep" / "copy.yaml").run(short)["filter.d"], original.run(short)["filter.d"])


def test_saving_lists_the_file_of_an_own_block(write, tmp_path):
    from battflow.graph.plan.library import load_blocks

    source = "from battflow.graph import Block, output\nclass Seven(Block):\n    @output\n    def y(self): return 7\n"
    Diagram(dt=1, duration=0).add("s", load_blocks(write(source, "seven.py"))["Seven"]).save(tmp_path / "d.yaml")
    assert load(tmp_path / "d.yaml", trust=True).run()["s"].tolist() == [7]


def test_an_unknown_name_suggests_a_bundled_one():
    with pytest.raises(InputError, match="Did you mean soc_from_log"):
        load("soc_from_logs")
