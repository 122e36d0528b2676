"""Trains on synthetic rings, then classifies new points. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from pathlib import Path

import pandas as pd

from groundstate import Catalog

folder = Path(__file__).parents[1] / "classifier"
rings = pd.read_csv(folder / "synthetic-rings.csv")
points = pd.read_csv(folder / "synthetic-new-points.csv")

classifier = Catalog().load("classifier")
fit = classifier.run(
    X=rings[["east", "north"]],
    y=rings["ring"],
    model={"name": "modulo_model", "options": {"n_layers": 3}},
    seed=1,
)
model = fit.result()["result"]["trained_model"]

predictions = classifier.run(trained_model=model, X_predict=points).result()["result"]["predictions"]
print(points.assign(ring=predictions))
