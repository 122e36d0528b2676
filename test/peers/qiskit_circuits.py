"""groundstate's circuits and observables as Qiskit objects."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import SparsePauliOp

GATES = get_standard_gate_name_mapping()


def to_circuit(circuit, parameters=()):
    result = QuantumCircuit(circuit["qubits"])
    for gate in circuit["gates"]:
        angle = gate.get("angle")
        if isinstance(angle, dict):
            angle = parameters[angle["parameter"]] * angle.get("scale", 1)
        kind = GATES[gate["name"]].base_class
        operation = kind() if angle is None else kind(angle)
        controls = gate.get("controls", [])
        if controls:
            operation = operation.control(len(controls), annotated=False)
        result.append(operation, controls + gate["targets"])
    return result


def to_operator(terms, qubits):
    return SparsePauliOp.from_sparse_list([(t["paulis"], t["qubits"], t["coefficient"]) for t in terms], qubits)
