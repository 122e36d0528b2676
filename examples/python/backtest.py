"""The portfolio strategy without hindsight, on synthetic prices. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from pathlib import Path

import pandas as pd

from groundstate import Catalog

backtest = Catalog().load("backtest")
job = backtest.run(
    data=Path(__file__).parents[1] / "backtest/synthetic-prices.csv",
    qubo_settings={"nt": 2, "nq": 3, "max_investment": 12, "transaction_fee": 0.002},
    backtest_settings={"lookback": 90, "rebalance_every": 30},
    backend="exact",
    seed=1,
)
result = job.result()["result"]

print(pd.DataFrame(result["rebalances"])[["date", "turnover", "fee"]])
print(pd.DataFrame(result["equity"]).tail(1))
