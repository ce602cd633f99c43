"""How far each school's bell may move, and the district once it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from scda_engine.domain.district import BELL_FIELD, EARLIEST_BELL, District, School
from scda_engine.domain.errors import InputError
from scda_engine.domain.words import DAY_SECONDS

MOST_SHIFT_MINUTES = 360


@dataclass(frozen=True)
class BellRules:
    """`windows` gives a school's minutes earlier and later, over its own and over `shift_minutes`."""

    shift_minutes: int
    step_minutes: int
    max_changes: int | None = None
    both_periods: bool = False
    windows: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.shift_minutes <= MOST_SHIFT_MINUTES or not 1 <= self.step_minutes <= MOST_SHIFT_MINUTES:
            raise InputError(f"A bell can move by 0 to {MOST_SHIFT_MINUTES} minutes, in steps of a minute or more.")
        if (self.max_changes or 0) < 0:
            raise InputError(f"The most schools to change cannot be {self.max_changes}. The nearest is 0.")

    def periods(self, district: District) -> tuple[str, ...]:
        return ("am", "pm") if self.both_periods else (district.period,)

    def own_window(self, school: School) -> tuple[float, float]:
        own = (school.max_earlier_minutes, school.max_later_minutes)
        earlier, later = (0 if school.bell_locked else self.shift_minutes if most is None else most for most in own)
        return self.windows.get(school.id, (earlier, later))

    def steps(self, district: District, school: School) -> tuple[int, int]:
        """The first and last step. A bell stays within school hours, and a school never ends before it starts."""
        earlier, later = (60 * minutes for minutes in self.own_window(school))
        for period in self.periods(district):
            bell = getattr(school, BELL_FIELD[period])
            first = (
                EARLIEST_BELL[period]
                if self.both_periods or period == "am"
                else school.start_time or EARLIEST_BELL["pm"]
            )
            last = DAY_SECONDS if self.both_periods or period == "pm" else school.end_time or DAY_SECONDS
            earlier, later = min(earlier, max(bell - first, 0)), min(later, max(last - 60 - bell, 0))
        return -int(earlier // (60 * self.step_minutes)), int(later // (60 * self.step_minutes))


def shifted(district: District, minutes: Mapping[str, int], periods: tuple[str, ...]) -> District:
    """The district with new bells. A school's own window moves along, so that it still names the same times."""

    def moved(school: School) -> School:
        if not (shift := minutes.get(school.id)):
            return school
        changes = {BELL_FIELD[period]: getattr(school, BELL_FIELD[period]) + 60 * shift for period in periods}
        for key, sign in (("max_earlier_minutes", 1), ("max_later_minutes", -1)):
            if (most := getattr(school, key)) is not None:
                changes[key] = max(most + sign * shift, 0)
        return replace(school, **changes)

    return replace(district, schools=tuple(map(moved, district.schools)))
