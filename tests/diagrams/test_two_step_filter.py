"""Checkpoints from a separate float64 implementation of the paper's equations, which 60-digit arithmetic confirms."""

import pytest

from battflow.graph import load

CHECKPOINTS = {
    None: {
        2: (-152.22137, 0.021010541),
        100: (-10008.828, 1.7162932),
        1000: (-18955.228, 5.4230781),
        2000: (-18195.055, 20828.694),
        3500: (-9218.673, 4.4207673e7),
        7000: (-1871.9820, 9.9903315e7),
        8000: (-1862.1623, 9.9999976e7),
    },
    "retuned": {
        2: (-152.22137, 0.021010541),
        100: (-14680.353, 2.9212220),
        1000: (-16571.609, 1.0122232e7),
        2000: (-5843.5788, 6.9048848e7),
        3500: (-1865.0051, 9.9974653e7),
    },
}


@pytest.mark.parametrize("case", CHECKPOINTS)
def test_checkpoints(case, engine):
    result = load("two_step_filter").run(case=case, engine=engine)
    for k, expected in CHECKPOINTS[case].items():
        assert (result["filter.theta"][k - 1], result["filter.d"][k - 1]) == pytest.approx(expected, rel=2e-7)
    assert result.metrics["steps_to_settle"] == (3424 if case else 7008)
    assert min(result.metrics["rcsi_theta_error"], result.metrics["rcsi_u_error"]) > 4.5


def test_each_system_is_a_real_algebraic_loop():
    loops = load("two_step_filter").plan().order.loops
    assert [loop.tears[0].name.split(".")[0] for loop in loops] == ["system_model", "true_system", "with_rcsi"]
