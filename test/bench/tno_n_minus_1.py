"""The documented case in the original package, with its documented solver settings. Importing is not counted."""

import json
import sys
import time

from tno.quantum.problems.n_minus_1 import QABasedNMinusOneSolver
from tno.quantum.problems.n_minus_1.quantum_annealing.datasets import load_small_dataset

solver_config = json.load(sys.stdin)
graph = load_small_dataset()
graph.edges[1, 5]["I_max"] = 0
started = time.perf_counter()
results = QABasedNMinusOneSolver(graph, (1, 4)).run(solver_config=solver_config)
seconds = time.perf_counter() - started
plans = [{"turned_on": plan.turned_on, "turned_off": plan.turned_off} for plan, _ in results]
json.dump({"seconds": seconds, "plans": plans}, sys.stdout)
