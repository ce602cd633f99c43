"""Models 1 and 2 for a district, and Models 4 to 6 for a school, built from the shared constraint families."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pulp

from scda_engine.domain.drive import Indices
from scda_engine.milp import chaining
from scda_engine.milp.chaining import Link, link_trip
from scda_engine.milp.objective import Choice, SchoolModel, Weights
from scda_engine.milp.routing import TripArcs, add, route_school
from scda_engine.milp.solver import UNSOLVED, Expression, Limits, Outcome, Variable, binary, solve_model
from scda_engine.search.problem import Problem, Route

Chains = Sequence[Sequence[Route]]


class _OutOfTimeError(Exception):
    """Building the model has used so much time that loading it would overrun the limit."""


class _Program:
    """A model being built, with the binaries that are on in its starting solution."""

    def __init__(self, name: str, limits: Limits) -> None:
        self.model, self.limits, self.started = pulp.LpProblem(name, pulp.LpMinimize), limits, time.monotonic()
        self.start: list[Variable] = []

    def mind_the_time(self) -> None:
        if self.limits.reached or self.limits.seconds_left < 1.5 * (time.monotonic() - self.started):
            raise _OutOfTimeError

    def solve(self, objective: Expression) -> Outcome:
        self.mind_the_time()
        self.model += objective
        # Reading the answer back, and HiGHS's longest stretch between looks at the clock, grow with the model.
        limits = replace(self.limits, deadline=self.limits.deadline - (time.monotonic() - self.started))
        return solve_model(self.model, limits, {variable.name: 1.0 for variable in self.start})


def _school_objective(trips: Iterable[TripArcs], links: Iterable[Link], weights: Weights) -> Expression:
    """(38), (43) and (47) to (50)"""
    routing = pulp.lpSum(weights.trip * trip.active + weights.travel * trip.seconds for trip in trips)
    return routing + pulp.lpSum(weights.deadhead * link.deadhead - weights.chain * link.chosen for link in links)


def solve_school_over_arcs(model: SchoolModel, start: Choice, limits: Limits) -> Choice:
    """Model 6 with no next schools, Model 4 with slots for all, and Model 5 with the UTC for slots."""
    program = _Program("school", limits)
    trips = route_school(program.model, model.school, 0, model.most_trips)
    gaps = (model.latest + model.deadhead)[0]
    links = [
        [link_trip(program.model, trip, str(o), model.deadhead[:, o], float(gaps[o])) for o in range(model.none)]
        for trip in trips
    ]
    for trip, own in zip(trips, links, strict=True):
        add(program.model, chaining.at_most_one_next_school(trip, own))
    for option in np.flatnonzero(model.slots[:-1] < model.most_trips).tolist():
        add(program.model, chaining.within_slots([own[option] for own in links], int(model.slots[option])))
    longest_first = sorted(zip(start.orders, start.options, strict=True), key=lambda t: -model.school.seconds(t[0]))
    for trip, own, (order, option) in zip(trips, links, longest_first, strict=False):
        program.start += [*trip.chosen_for(order), *(link.chosen for link in own[option : option + 1])]
    try:
        outcome = program.solve(_school_objective(trips, (link for own in links for link in own), model.weights))
    except _OutOfTimeError:
        outcome = UNSOLVED
    found = model.value_of([order for trip in trips if (order := trip.order())]) if outcome.found else start
    return replace(min(found, start, key=lambda choice: choice.value), exact=outcome.proved)


class _District(_Program):
    """Every school's routing, started from the given chains."""

    def __init__(self, name: str, problem: Problem, potential: Sequence[int], chains: Chains, limits: Limits) -> None:
        super().__init__(name, limits)
        self.problem = problem
        self.trips: list[list[TripArcs]] = []
        for k, school in enumerate(problem.schools):
            self.mind_the_time()
            self.trips.append(route_school(self.model, school, k, potential[k]))
        free, known = [iter(trips) for trips in self.trips], [route for chain in chains for route in chain]
        known.sort(key=lambda route: -problem.schools[route.school].seconds(route.visits))
        arcs_of = {route: next(free[route.school]) for route in known}
        self.start += [variable for route in known for variable in arcs_of[route].chosen_for(route.visits)]
        self.chains = [[(route.school, arcs_of[route]) for route in chain] for chain in chains]

    def routes(self) -> list[Route]:
        return [Route(k, order) for k, trips in enumerate(self.trips) for trip in trips if (order := trip.order())]


def _model1(program: _District, targets: Sequence[Indices]) -> Expression:
    """Objective (2). With several yards, a bus is charged the nearest at each end."""
    problem, model, settings = program.problem, program.model, program.problem.district.settings
    links: dict[tuple[TripArcs, TripArcs | None], Link] = {}
    arriving: defaultdict[TripArcs, list[Link]] = defaultdict(list)
    for k, school in enumerate(problem.schools):
        onward, gaps, to_yard = problem.onward(school.places), problem.gaps(k), problem.to_yard(school.places)
        for trip in program.trips[k]:
            program.mind_the_time()
            own = [link_trip(model, trip, "yard", to_yard, math.inf)]
            links[trip, None] = own[0]
            for m, later in ((onto, its) for onto in targets[k] for its in program.trips[onto]):
                links[trip, later] = link = link_trip(model, trip, later.name, onward[:, m], float(gaps[m]))
                own.append(link)
                arriving[later].append(link)
            add(model, chaining.one_successor(trip, own))
    first, costs = {}, []
    for k, trip in ((k, trip) for k, trips in enumerate(program.trips) for trip in trips):
        first[trip] = binary(model, f"y_yard_{trip.name}")
        add(model, chaining.one_predecessor(trip, first[trip], arriving[trip]))
        costs.append((settings.bus_weight + settings.deadhead_weight * float(problem.from_yard[k])) * first[trip])
        costs.append(settings.travel_weight * trip.seconds)
    for chain in program.chains:
        trips = [trip for _, trip in chain]
        program.start += [
            first[trips[0]],
            *(links[pair].chosen for pair in zip(trips, [*trips[1:], None], strict=True)),
        ]
    return pulp.lpSum(costs) + pulp.lpSum(settings.deadhead_weight * link.deadhead for link in links.values())


def _model2(program: _District, targets: Sequence[Indices]) -> Expression:
    """Objective (38), which has no yard legs."""
    problem, model, settings = program.problem, program.model, program.problem.district.settings
    links: dict[tuple[TripArcs, int], Link] = {}
    for k, school in enumerate(problem.schools):
        onward, gaps = problem.onward(school.places), problem.gaps(k)
        for trip in program.trips[k]:
            program.mind_the_time()
            own = {(trip, m): link_trip(model, trip, str(m), onward[:, m], float(gaps[m])) for m in targets[k].tolist()}
            add(model, chaining.at_most_one_next_school(trip, own.values()))
            links |= own
    for m, trips in enumerate(program.trips):
        arriving = [link for (_, onto), link in links.items() if onto == m]
        add(model, chaining.within_slots(arriving, pulp.lpSum(trip.active for trip in trips)))
    for chain in program.chains:
        program.start += [links[trip, m].chosen for (_, trip), (m, _) in pairwise(chain)]
    weights = Weights(settings.trip_weight, settings.trip_weight, settings.travel_weight, settings.deadhead_weight)
    return _school_objective((trip for trips in program.trips for trip in trips), links.values(), weights)


def solve_district_over_arcs(
    name: str, problem: Problem, potential: Sequence[int], targets: Sequence[Indices], start: Chains, limits: Limits
) -> tuple[list[Route], Outcome]:
    """The trips of `model1` or `model2`, or none if the solver has no solution."""
    try:
        program = _District(name, problem, potential, start, limits)
        outcome = program.solve({"model1": _model1, "model2": _model2}[name](program, targets))
    except _OutOfTimeError:
        return [], UNSOLVED
    return program.routes() if outcome.found else [], outcome
