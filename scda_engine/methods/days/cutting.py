"""Take a bus away and work its riders back in, again and again."""

from collections.abc import Callable

from scda_engine.methods.days.aims import Aims
from scda_engine.methods.incumbent import Incumbent
from scda_engine.methods.run import Budget
from scda_engine.search.days.search import DaySearch, Prices, Snapshot

MOVES_A_STEP = 256
# In moves for each visit that can move.
LEAST_PATIENCE = 3000


def cut(
    search: DaySearch, aims: Aims, best: Incumbent[Snapshot], budget: Budget, floor: Callable[[], int], *, extras: bool
) -> None:
    """Until the floor is reached, or patience ends. With `extras`, it cuts buses beyond their types' counts."""
    movable = max(search.network.movable, 30)
    patience = movable * max(LEAST_PATIENCE, 12 * movable)
    start, since = None, budget.made
    while budget.used < 1 and budget.made - since < patience:
        plan = best.plan
        shortage = aims.shortage(plan)
        if not 0 < shortage == plan.extras if extras else plan.buses <= max(floor(), 1):
            return
        if start is not plan:
            start, since = plan, budget.made
            fewer = plan.without(search.lightest_day(plan, extra=extras))
            if extras:
                search.load(fewer, Prices(), min(aims.drivers + shortage - 1, 2 * plan.buses + 8), shortage - 1)
            else:
                search.load(fewer, Prices(), fewer.buses, max(plan.extras, fewer.buses - aims.drivers))
        budget.made += search.cut(MOVES_A_STEP) + 1
        if search.complete:
            best.offer(search.snapshot())
            # Another thread may have got there first, so start again from whatever is best.
            start = None
        best.report(0.9 * max(budget.used, (budget.made - since) / patience))
