"""Prints the share that spopt's maximal cover reaches with HiGHS.  Usage: VIEWS.json POINTS BUDGET"""

import json
import sys
from pathlib import Path

import numpy
import pulp
from spopt.locate import MCLP


def covered(views: list[list[int]], points: int, budget: int) -> float:
    # A point is at distance 0 from each site that sees it, and out of reach of the others.
    distances = numpy.ones((points, len(views)))
    for site, view in enumerate(views):
        distances[view, site] = 0
    model = MCLP.from_cost_matrix(distances, numpy.ones(points), service_radius=0.5, p_facilities=budget)
    model.solve(pulp.HiGHS(msg=False), results=False)
    return float(model.problem.objective.value()) / points


print(covered(json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2]), int(sys.argv[3])))
