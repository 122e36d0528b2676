"""The classifier from PennyLane's own templates: scores, mean loss and gradient for each batch on standard input."""

import json
import math
import sys

import numpy
import pennylane as qml
from pennylane import numpy as np


def apply_circuit(weights, angles):
    wires = range(len(angles))
    for block in weights[:-1]:
        qml.StronglyEntanglingLayers(block, wires)
        qml.AngleEmbedding(angles, wires)
    qml.StronglyEntanglingLayers(weights[-1], wires)


def class_of(state, model, qubits, classes):
    if model == "modulo_model":
        return state % classes if state < classes * (2**qubits // classes) else None
    bits, copied = f"{state:0{qubits}b}"[::-1], math.ceil(math.log2(classes)) - 1
    return int(bits[:copied] + str(bits[copied:].count("1") % 2), 2)


def scorer(model, qubits, classes):
    device = qml.device("default.qubit", wires=qubits)
    means = classes == 2 or model == "expected_value_model"

    @qml.qnode(device)
    def measure(weights, angles):
        apply_circuit(weights, angles)
        return [qml.expval(qml.Z(q)) for q in range(1 if classes == 2 else classes)] if means else qml.probs()

    if means:
        return lambda weights, angles: np.stack(measure(weights, angles))
    owners = [class_of(state, model, qubits, classes) for state in range(2**qubits)]
    table = numpy.array([[float(owner == label) for owner in owners] for label in range(classes)])
    return lambda weights, angles: np.dot(table, measure(weights, angles))


def evaluate(batch):
    shape = batch["architecture"]
    qubits, classes = shape["qubits"], shape["classes"]
    dimensions = (shape["layers"] + 1, shape["sublayers"], qubits, 3)
    count = math.prod(dimensions)
    scores_of = scorer(shape["model"], qubits, classes)
    rows = numpy.reshape(batch["angles"], (-1, qubits))

    def scores(parameters):
        return [scores_of(np.reshape(parameters[:count], dimensions), angles) for angles in rows]

    def loss(parameters):
        total = 0
        for row, label in zip(scores(parameters), batch["labels"], strict=True):
            logits = np.exp(parameters[-1]) * row + parameters[count:-1]
            if classes == 2:
                total += np.log1p(np.exp(-logits[0] if label else logits[0]))
            else:
                total += np.log(np.sum(np.exp(logits))) - logits[label]
        return total / len(rows)

    parameters = np.array(batch["parameters"], requires_grad=True)
    return {
        "scores": np.concatenate(scores(parameters)).tolist(),
        "loss": float(loss(parameters)),
        "gradient": qml.grad(loss)(parameters).tolist(),
    }


if __name__ == "__main__":
    json.dump([evaluate(batch) for batch in json.load(sys.stdin)], sys.stdout)
