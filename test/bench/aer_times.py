"""Seconds that Aer's run() takes in each of several configurations. Building the circuits is not counted."""

import json
import sys
import time

from qiskit_aer import AerSimulator

from peers.qiskit_circuits import to_circuit, to_operator


def timed(job):
    qubits = job["circuit"]["qubits"]
    circuits = [to_circuit(job["circuit"], parameters) for parameters in job["parameters"]]
    for circuit in circuits:
        if "terms" in job:
            circuit.save_expectation_value(to_operator(job["terms"], qubits), range(qubits))
        else:
            circuit.measure_all()
    times = []
    for options in job["configurations"]:
        simulator = AerSimulator(**options)
        runs = []
        for _ in range(job.get("repeats", 1)):
            started = time.perf_counter()
            result = simulator.run(circuits, shots=job.get("shots", 1)).result()
            runs.append(time.perf_counter() - started)
            if not result.success:
                raise RuntimeError(result.status)
        times.append(min(runs))
    return times


json.dump([timed(job) for job in json.load(sys.stdin)], sys.stdout)
