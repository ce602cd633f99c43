"""A set of bells with its plans, and whether it is better than another."""

from collections import Counter
from dataclasses import dataclass

from scda_engine.domain.district import District
from scda_engine.domain.outfit import dollars_a_second
from scda_engine.domain.plan import Plan


@dataclass(frozen=True)
class BellOption:
    """Minutes later for each school that moves, and the district and plans under those bells."""

    minutes: dict[str, int]
    district: District
    plans: dict[str, Plan]

    @property
    def fleet(self) -> Counter[str | None]:
        """Of each type, as many as the half of the day that needs more."""
        fleet = Counter[str | None]()
        for plan in self.plans.values():
            fleet |= Counter(bus.bus_type for bus in plan.buses)
        return fleet

    @property
    def buses(self) -> int:
        return self.fleet.total()

    @property
    def extra(self) -> int:
        """The halves may be short of different types, and the day is then short of both."""
        fleet = self.fleet
        short = sum(max(fleet[kind.id] - kind.count, 0) for kind in self.district.fleet if kind.count is not None)
        return max(short, *(sum(bus.extra for bus in plan.buses) for plan in self.plans.values()))

    @property
    def cost(self) -> float:
        district = self.district
        buses = sum(number * district.bus_cost(district.bus_types[name]) for name, number in self.fleet.items())
        minutes: float = sum(plan.summary["vehicle_minutes"] for plan in self.plans.values()) / len(self.plans)
        return buses + 60 * minutes * dollars_a_second(district)

    def improves_on(self, other: "BellOption") -> bool:
        """Fewer buses, but never for more that the district lacks, nor for more money where money is the aim."""
        is_dearer = self.district.settings.objective == "cost" and self.cost > other.cost
        return self.buses < other.buses and self.extra <= other.extra and not is_dearer
