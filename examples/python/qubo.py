"""The least xᵀQx of a synthetic matrix. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

import numpy as np

from groundstate import Catalog

matrix = np.triu(np.random.default_rng(1).normal(size=(20, 20)))

result = Catalog().load("qubo").run(qubo=matrix, backend="simulated_annealing", seed=1).result()["result"]

bits = np.array(result["bits"])
print(f"{bits} has energy {result['energy']:.4f}; NumPy makes it {bits @ matrix @ bits:.4f}")
