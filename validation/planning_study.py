"""Plans for the shapes of Almeder and Preusser, against the mixed-integer plans that are their yardstick.

python validation/planning_study.py
"""

import math

import lleap
from lleap.report.text import with_interval

EXAMPLES = ("plan-transport", "plan-lots", "plan-loads", "plan-network")
SOLVER_SECONDS = 120
HEADER = (
    "| example | iterations at 90% | policies | plan | its quantile | against exact lots with mean delays "
    "| against exact lots with its quantile |\n" + "| --- " * 7 + "|"
)


def against(found: lleap.Plan, example: str, quantile: float | None) -> str:
    exact = lleap.plan(example, exact_lots=True, delay_quantile=quantile, seed=1, max_seconds=2 * SOLVER_SECONDS)
    asked = {"metrics": "total_cost", "method": "mc", "tolerance": "0.3%", "max_seconds": math.inf}
    compared = lleap.compare(exact.model, found.model, seed=2, **asked)
    change, cost = compared.differences["total_cost"], compared.scenarios[0].metrics["total_cost"].value
    reach = f" ± {(change.high - change.value) / cost:.1%}" if change.high > change.value else ""
    return f"{change.value / cost:+.1%}{reach}" + f" (solver's gap {exact.gap:.1%})" * (exact.gap > 1e-3)


def row(example: str) -> str:
    found = lleap.plan(example, seed=1, max_seconds=math.inf)
    turns = [each for each in found.iterations if each.quantile == 0.9]
    costs = (with_interval(each["total_cost"]) for each in (found.policies, found.metrics))
    yardsticks = (against(found, example, quantile) for quantile in (None, found.delay_quantile))
    cells = [example, f"{len(turns)}, {turns[-1].ending}", *costs, f"{found.delay_quantile:.0%}", *yardsticks]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(HEADER)
    for each in EXAMPLES:
        print(row(each), flush=True)
