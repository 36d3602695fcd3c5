"""A run's metrics in words, for the terminal, a notebook, the report and the live page."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ..errors import InputError
from ..plan.claims import Claim, read_claims
from ..plan.derived import Derived
from ..plan.metrics import OF_STEP_RESPONSE, Metric
from ..plan.planner import Plan


@dataclass(frozen=True)
class Score:
    name: str
    value: str
    expected: str
    holds: bool
    """Whether the value is as expected, or nothing is expected."""
    published: str
    where: str
    verdict: str
    remarks: list[str]


def scores_of(plan: Plan, values: Mapping[str, float]) -> list[Score]:
    claims = _claims_on(plan)
    return [
        _score(metric, values[metric.name], [claim for claim in claims if metric.name in claim.published])
        for metric in plan.metrics
    ]


def _claims_on(plan: Plan) -> list[Claim]:
    """Those that this case is run for. One run gives no verdict, and a faulty claim is left to `reproduce`."""
    with suppress(InputError):
        claims = [claim for claim in read_claims(plan.spec) if not claim.beyond]
        return [claim for claim in claims if any(plan.case in each.cases for each in claim.experiments)]
    return []


def _score(metric: Metric, value: float, claims: list[Claim]) -> Score:
    shown, why = _without_value(metric) if math.isnan(value) else (metric.show(value), "")
    return Score(
        name=metric.name,
        value=shown,
        expected=metric.expect.text if metric.expect else "",
        holds=not metric.expect or metric.expect.hold(value),
        published=metric.published.text if metric.published else " ".join(claim.says for claim in claims),
        where=metric.published.where if metric.published else "; ".join(dict.fromkeys(c.where for c in claims)),
        verdict=metric.verdict(value),
        remarks=[" ".join(remark.split()) for remark in (why, metric.correction, metric.note) if remark],
    )


def _without_value(metric: Metric) -> tuple[str, str]:
    """What stands in the place of a NaN, and the reason if that needs more words."""
    if metric.reduce in OF_STEP_RESPONSE:
        mend = "Run for longer, or give target: the level that it heads for."
        return "no value", f"Its window holds no step that comes to rest. {mend}"
    if any(isinstance(feed.signal, Derived) for feed in metric.feeds):
        return "no value", "Its window holds no row, or its expression has no value in one, as with 0 / 0."
    return "no rows in its window", ""


def run_in_brief(plan: Plan, rows: int, engine: str) -> str:
    return f"{rows:,} rows, to t = {max(rows - 1, 0) * plan.dt:g} s, on the {engine} engine"
