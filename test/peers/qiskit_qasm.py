"""The unitary or the final state of OpenQASM 3 programs, as Qiskit reads them."""

import json
import sys

from qiskit import qasm3
from qiskit.quantum_info import Operator, Statevector


def solve(case):
    circuit = qasm3.loads(case["program"]).remove_final_measurements(inplace=False)
    circuit = circuit.assign_parameters({p: case["parameters"][int(p.name.split("_")[1])] for p in circuit.parameters})
    # Transposed, so that the image of each basis state is in one piece.
    data = (Operator(circuit).data.T if case.get("unitary") else Statevector(circuit).data).flatten()
    return {"re": data.real.tolist(), "im": data.imag.tolist()}


json.dump([solve(case) for case in json.load(sys.stdin)], sys.stdout)
