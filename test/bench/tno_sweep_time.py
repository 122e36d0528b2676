"""The time of the sweep in the manual of TNO's portfolio package: `run` alone, without imports or plots."""

import json
import sys
import time

import numpy as np
import pandas as pd
from tno.quantum.problems.portfolio_optimization import PortfolioOptimizer

request = json.load(sys.stdin)
weights = np.logspace(-16, 1, 25, endpoint=False)
optimizer = PortfolioOptimizer(pd.DataFrame(request["portfolio"]))
optimizer.add_minimize_hhi(weights=weights)
optimizer.add_maximize_roc(formulation=1, weights_roc=weights)
optimizer.add_emission_constraint("emis_intens_now", "emis_intens_future", weights=[1])
# The package imports its solvers when it first needs one.
warm_up = PortfolioOptimizer(pd.DataFrame(request["portfolio"]))
warm_up.add_minimize_hhi()
warm_up.run(request["solver_config"], verbose=False)

started, cpu_started = time.perf_counter(), time.process_time()
results = optimizer.run(request["solver_config"], verbose=False)
seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_started
json.dump({"seconds": seconds, "cpu": cpu, "portfolios": len(results)}, sys.stdout)
