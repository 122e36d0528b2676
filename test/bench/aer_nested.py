"""Seconds that Aer's run() takes on deep circuits, with every controlled gate as one of its own instructions."""

import json
import sys
import time

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit_aer import AerSimulator


def native(circuit):
    result = QuantumCircuit(circuit["qubits"])
    for gate in circuit["gates"]:
        controls = gate.get("controls", [])
        qubits = controls + gate["targets"]
        name = ["", "c", "mc"][min(2, len(controls))] + gate["name"]
        result.append(Gate(name, len(qubits), [gate["angle"]] if "angle" in gate else []), qubits, copy=False)
    result.measure_all()
    return result


def timed(job):
    circuit = native(job["circuit"])
    runs = []
    for options in job["configurations"]:
        simulator = AerSimulator(method="statevector", seed_simulator=1, **options)
        started, used = time.perf_counter(), time.process_time()
        result = simulator.run(circuit, shots=job["shots"]).result()
        seconds, cpu = time.perf_counter() - started, time.process_time() - used
        runs.append({"seconds": seconds, "cpu": cpu, "counts": result.get_counts()})
    return runs


json.dump([timed(job) for job in json.load(sys.stdin)], sys.stdout)
