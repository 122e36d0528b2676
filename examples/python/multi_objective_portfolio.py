"""Return against diversification for a synthetic loan book. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from pathlib import Path

import numpy as np
import pandas as pd

from groundstate import Catalog

loans = pd.read_csv(Path(__file__).parents[1] / "multi-objective-portfolio/synthetic-loans.csv")
weights = np.logspace(-16, 1, 8, endpoint=False)

optimizer = Catalog().load("multi-objective-portfolio")
job = optimizer.run(
    portfolio=loans,
    minimize_hhi={"weights": weights},
    maximize_roc={"formulation": 1, "weights_roc": weights},
    emission_constraints=[{"emission_now": "emis_intens_now", "emission_future": "emis_intens_future", "weights": [1]}],
    solver_config={"name": "simulated_annealing_solver", "options": {"num_reads": 20, "num_sweeps": 200}},
    seed=1,
)
result = job.result()["result"]

portfolios = pd.DataFrame(result["portfolios"])
print(portfolios.loc[result["pareto_front"], ["diff_roc", "diff_diversification", "constraints_met"]])
