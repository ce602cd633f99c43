"""Invented districts, by the recipe of the paper's Experiment 1."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from scda_engine.domain.district import Depot, District, School, Stop
from scda_engine.domain.errors import InputError
from scda_engine.domain.settings import Settings
from scda_engine.intake.formats import limits

SIDE_FEET = 105_600


def generate_district(
    schools: int,
    stops: int,
    seed: int = 0,
    riders: tuple[int, int] = (1, 20),
    bells: tuple[int, int] = (12 * 3600, 16 * 3600),
    bell_step_minutes: int = 15,
) -> District:
    """Points fall at random in a 20-mile square and are clustered; each cluster's most central point is its school."""
    limits.check_count(schools, limits.SCHOOLS, "schools")
    limits.check_count(stops, limits.STOPS, "stops")
    for holds, cause in (
        (1 <= schools <= stops, "There must be at least one school, and at least as many stops as schools."),
        (1 <= riders[0] <= riders[1] <= 1000, "Riders a stop must run from low to high, between 1 and 1,000."),
        (bells[0] <= bells[1] and bell_step_minutes > 0, "The bells must run from early to late, in steps above 0."),
    ):
        if not holds:
            raise InputError(cause)
    random = np.random.default_rng(seed % 2**64)
    points = random.integers(0, SIDE_FEET + 1, (schools + stops, 2)).astype(float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An empty cluster is mended below.
        centres, cluster = kmeans2(points, points[:schools].copy(), iter=30, minit="matrix")
    sites: list[int] = []
    for k, centre in enumerate(centres):
        distance = np.hypot(*(points - centre).T)
        while (cluster == k).sum() < 2:
            # A school needs a site and a stop, so it takes the nearest point that another can spare.
            spare = (np.bincount(cluster, minlength=schools)[cluster] > 2) & ~np.isin(np.arange(len(points)), sites)
            cluster[np.argmin(np.where(spare, distance, np.inf))] = k
        sites.append(int(np.argmin(np.where(cluster == k, distance, np.inf))))
    limits.check_count(int(np.bincount(cluster).max()) - 1, limits.STOPS_AT_A_SCHOOL, "stops at one school")
    times = random.choice(np.arange(bells[0], bells[1] + 1, 60 * bell_step_minutes), schools).tolist()
    loads = random.integers(riders[0], riders[1] + 1, stops).tolist()
    limits.check_count(sum(loads), limits.RIDERS, "riders")
    others = np.setdiff1d(np.arange(len(points)), sites)
    others = others[np.argsort(cluster[others], kind="stable")]
    xs, ys = points.T.tolist()
    return District(
        schools=tuple(School(f"S{k + 1}", xs[at], ys[at], end_time=times[k]) for k, at in enumerate(sites)),
        stops=tuple(Stop(f"P{n + 1}", f"S{cluster[at] + 1}", xs[at], ys[at], loads[n]) for n, at in enumerate(others)),
        depots=(Depot("D", SIDE_FEET / 2, SIDE_FEET / 2),),
        settings=Settings(period="pm", xy_unit="feet"),
    )
