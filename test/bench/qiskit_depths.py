"""Depth and two-qubit gates from Qiskit's level 3, for each circuit on its calibrated target."""

import json
import sys
import time

from qiskit.circuit import Measure, Parameter, ParameterVector
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, Target, generate_preset_pass_manager

from peers.qiskit_circuits import to_circuit


def to_target(given):
    target = Target(num_qubits=len(given["qubits"]))
    used = sorted({qubit for coupler in given["couplers"] for qubit in coupler["pair"]})

    def on_qubits(properties):
        return {(q,): InstructionProperties(*properties(given["qubits"][q])) for q in used}

    target.add_instruction(RZGate(Parameter("angle")), on_qubits(lambda _: (0, 0)))
    for gate in (SXGate(), XGate()):
        target.add_instruction(gate, on_qubits(lambda qubit: (qubit["gateSeconds"], qubit["gateError"])))
    target.add_instruction(Measure(), on_qubits(lambda qubit: (None, qubit["readoutError"])))
    target.add_instruction(
        CZGate(),
        {
            tuple(coupler["pair"][::way]): InstructionProperties(coupler["seconds"], coupler["error"])
            for coupler in given["couplers"]
            for way in (1, -1)
        },
    )
    return target


def measure(case):
    circuit = to_circuit(case["circuit"], ParameterVector("angle", case["angles"]))
    circuit.measure_all()
    manager = generate_preset_pass_manager(3, target=to_target(case["target"]), seed_transpiler=1)
    started = time.perf_counter()
    compiled = manager.run(circuit)
    seconds = time.perf_counter() - started
    return {"depth": compiled.depth(), "twoQubitGates": compiled.count_ops().get("cz", 0), "seconds": seconds}


json.dump([measure(case) for case in json.load(sys.stdin)], sys.stdout)
