"""Seconds of Lightning's adjoint gradient for as many rows as a fit takes.

It has the easiest task that would do: one observable, ready-made tapes, and no loss, optimiser or autograd.
"""

import json
import sys
import time

import numpy as np
import pennylane as qml

from peers.pennylane_classifier import apply_circuit


def seconds(job):
    qubits = len(job["X"][0])
    random = np.random.default_rng(0)
    weights = qml.numpy.array(random.uniform(0, 2 * np.pi, (3, 2, qubits, 3)), requires_grad=True)
    device = qml.device("lightning.qubit", wires=qubits)

    @qml.qnode(device, diff_method="adjoint")
    def circuit(weights, angles):
        apply_circuit(weights, angles)
        return qml.expval(qml.Hamiltonian([0.3, -0.5, 0.2], [qml.Z(q) for q in range(3)]))

    tapes = []
    for angles in random.uniform(-1, 1, (job["batch_size"], qubits)):
        tapes += qml.workflow.construct_batch(circuit, level="device")(weights, angles)[0]
    for tape in tapes:
        gates = [gate.name for gate in tape.operations for _ in gate.data]
        tape.trainable_params = [k for k, name in enumerate(gates) if name in ("RY", "RZ")]
    config = device.setup_execution_config(qml.devices.ExecutionConfig(gradient_method="adjoint"))
    _, gradients = device.execute_and_compute_derivatives(tapes, config)
    if len(gradients[0]) != weights.size:
        raise RuntimeError(f"Lightning gave {len(gradients[0])} derivatives for {weights.size} weights")
    started = time.perf_counter()
    for _ in range(job["n_iter"]):
        device.execute_and_compute_derivatives(tapes, config)
    return time.perf_counter() - started


json.dump([seconds(job) for job in json.load(sys.stdin)], sys.stdout)
