"""The tables of learning. The model counts cost from the start of a curve; these count it from 0, as TIMES does."""

from collections.abc import Callable

import pandas as pd

from nemodb.model.base import quantities as q
from nemodb.model.costs.learning import Learner
from nemodb.results.plan import Plan
from nemodb.results.shape import Maker, frame, from_ledger
from nemodb.tables.declare import Result


def _kinks(plan: Plan, table: Result) -> pd.DataFrame:
    rows = []
    for learner in plan.learners[max(plan.learners)]:
        curve, origin = learner.curve, learner.experience.origin()
        for k, kink in enumerate(curve.kinks):
            intercept, slope = curve.chord(k) if k else (None, None)
            alph = None if intercept is None else origin + intercept
            rows.append((learner.site.r, learner.site.t, k, kink, origin + curve.height(kink), alph, slope))
    return pd.DataFrame(rows, columns=[*table.key, *table.values])


def _on_curve(read: Callable[[Learner, float], float]) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        cumulative = plan.ledgers[q.CUMULATIVE_CAPACITY]
        keys = (((each.site.r, each.site.t, y), each) for y, learners in plan.learners.items() for each in learners)
        return frame(table, {key: float(read(learner, cumulative[key])) for key, learner in keys})

    return make


MAKERS: dict[str, Maker] = {
    "vlearningcurve": _kinks,
    "vcumulativecapacity": from_ledger(q.CUMULATIVE_CAPACITY),
    "vlearninginvestment": from_ledger(q.LEARNING_INVESTMENT),
    "vcumulativecost": _on_curve(lambda learner, x: learner.experience.origin() + learner.curve.on_chords(x)),
    "vlearningsegment": _on_curve(lambda learner, x: learner.curve.segment(x)),
    "vlearningunitcost": _on_curve(lambda learner, x: learner.curve.chord(learner.curve.segment(x))[1]),
}
