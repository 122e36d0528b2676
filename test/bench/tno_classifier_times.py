"""The original package's fit(): its seconds, without imports, and the weights that it reaches."""

import json
import sys
import time

import torch
from tno.quantum.ml.classifiers.vc import VariationalClassifier


def fit(job, steps):
    settings = {name: job[name] for name in ("batch_size", "model", "optimizer", "use_bias")}
    classifier = VariationalClassifier(**settings, random_state=0)
    started = time.perf_counter()
    classifier.fit(job["X"], job["y"], n_iter=steps, verbose=False)
    return time.perf_counter() - started, classifier.weights_.ravel().tolist()


def measure(job):
    _, first = fit(job, 0)
    seconds, last = fit(job, job["n_iter"])
    return {"seconds": seconds, "first": first, "last": last}


# One thread, like ours.
torch.set_num_threads(1)
json.dump([measure(job) for job in json.load(sys.stdin)], sys.stdout)
