"""Amplitudes and means from Qiskit's own state vector, or means from Aer's matrix product state."""

import json
import sys

from qiskit.circuit.library import real_amplitudes
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from peers.qiskit_circuits import to_circuit, to_operator


def solve(case):
    qubits = case["circuit"]["qubits"]
    if case.get("library"):
        circuit = real_amplitudes(qubits).assign_parameters(case["parameters"])
    else:
        circuit = to_circuit(case["circuit"], case.get("parameters", ()))
    operator = to_operator(case["terms"], qubits)
    if not case.get("mps"):
        state = Statevector(circuit)
        mean = state.expectation_value(operator).real
        return {"re": state.data.real.tolist(), "im": state.data.imag.tolist(), "mean": mean}
    # Aer keeps qubits in their own order, so it gets them renumbered along the chain.
    chain = case["circuit"].get("chain", range(qubits))
    sites = [chain.index(qubit) for qubit in range(qubits)]
    placed = circuit.copy_empty_like().compose(circuit, sites)
    placed.save_expectation_value(operator, sites)
    simulator = AerSimulator(method="matrix_product_state", matrix_product_state_truncation_threshold=1e-30)
    return {"mean": simulator.run(placed, shots=1).result().data()["expectation_value"]}


json.dump([solve(case) for case in json.load(sys.stdin)], sys.stdout)
