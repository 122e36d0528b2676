"""CPU time and energies of dwave-samplers and OpenJij, each on one thread and with its own default temperatures."""

import json
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import dimod  # noqa: E402
import openjij  # noqa: E402
from dwave.samplers import SimulatedAnnealingSampler  # noqa: E402


def timed(sampler, model, **options):
    started = time.process_time()
    samples = sampler.sample(model, **options)
    return {"seconds": time.process_time() - started, "energies": model.energies(samples).tolist()}


def measure(case):
    qubo, pairs = case["qubo"], case["qubo"]["quadratic"]
    quadratic = (pairs["first"], pairs["second"], pairs["weights"])
    model = dimod.BQM.from_numpy_vectors(qubo["linear"], quadratic, qubo["offset"], "BINARY")
    options = {"num_reads": case["reads"], "num_sweeps": case["sweeps"]}
    return {
        "dwave": timed(SimulatedAnnealingSampler(), model, seed=1, **options),
        # OpenJij would give every read the same seed, so it gets none.
        "openjij": timed(openjij.SASampler(), model, sparse=case["sparse"], **options),
    }


json.dump([measure(case) for case in json.load(sys.stdin)], sys.stdout)
