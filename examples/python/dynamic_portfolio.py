"""Four steps of a portfolio of seven synthetic assets, at 112 qubits. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from pathlib import Path

import pandas as pd

from groundstate import Catalog

prices = pd.read_csv(Path(__file__).parents[1] / "dynamic-portfolio/synthetic-prices.csv", index_col=0)

solver = Catalog().load("dynamic-portfolio")
job = solver.run(
    assets=prices,
    qubo_settings={"nt": 4, "nq": 4, "dt": 30, "max_investment": 25},
    optimizer_settings={"primitive_options": {"sampler_shots": 10_000}},
    seed=1,
)
answer = job.result()

print(pd.DataFrame(answer["result"]).round(2))
print(f"Gap to the lower bound: {answer['metadata']['quality']['gap']:.2%}")
