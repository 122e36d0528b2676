"""Replays given weights in bt, measures the curve with empyrical, and shrinks a covariance with scikit-learn."""

import json
import sys

import bt
import empyrical
import numpy as np
import pandas as pd
from sklearn.covariance import ledoit_wolf_shrinkage


class NoteTurnover(bt.Algo):
    """Records how far the targets are from the weights as bt has let them drift."""

    def __call__(self, target):
        held = {name: child.weight for name, child in target.children.items()}
        turnovers[target.now] = sum(abs(w - held.get(name, 0)) for name, w in target.temp["weights"].items())
        return True


case = json.load(sys.stdin)
turnovers = {}
prices = pd.DataFrame(case["assets"]).rename(index=pd.Timestamp)
weights = pd.DataFrame({pd.Timestamp(r["date"]): r["weights"] for r in case["rebalances"]}).T
strategy = bt.Strategy("ours", [bt.algos.WeighTarget(weights), NoteTurnover(), bt.algos.Rebalance()])
test = bt.Backtest(strategy, prices, integer_positions=False, progress_bar=False)
test.run()

gross = test.strategy.values.loc[weights.index[0] :]
# A fee leaves the portfolio after the close on which it is charged.
kept = (1 - case["fee"] * pd.Series(turnovers)).reindex(gross.index, fill_value=1).cumprod().shift(fill_value=1)
equity = gross / gross.iloc[0] * kept
returns = equity.pct_change().dropna()
year = {"annualization": case["periods_per_year"]}
risk_free = (1 + case["risk_free_rate"]) ** (1 / case["periods_per_year"]) - 1
metrics = {
    "total_return": empyrical.cum_returns_final(returns),
    "annualised_return": empyrical.annual_return(returns, **year),
    "volatility": empyrical.annual_volatility(returns, **year),
    "sharpe": empyrical.sharpe_ratio(returns, risk_free, **year),
    "sortino": empyrical.sortino_ratio(returns, risk_free, **year),
    "max_drawdown": -empyrical.max_drawdown(returns),
    "turnover": sum(turnovers.values()),
}
shrinkage = ledoit_wolf_shrinkage(np.array(case["returns"]))
json.dump({"equity": equity.tolist(), "metrics": metrics, "shrinkage": shrinkage}, sys.stdout)
