"""Parses actions with Braket's schemas, and runs them on Braket's local simulators."""

import json
import sys
import warnings

from braket.default_simulator import DensityMatrixSimulator, StateVectorSimulator
from braket.ir.openqasm import Program
from braket.schema_common import BraketSchemaBase
from braket.task_result import ProgramSetExecutableFailure


def probabilities(program):
    """Exact, with qubit 0 as the highest bit of the index."""
    gates = [line for line in program.source.split("\n") if "measure" not in line]
    exact = Program(source="\n".join([*gates, "#pragma braket result probability"]), inputs=program.inputs)
    return StateVectorSimulator().run(exact, shots=0).resultTypes[0].value.tolist()


def run(task):
    action = BraketSchemaBase.parse_raw_schema(task["action"])
    simulator = DensityMatrixSimulator() if task.get("density") else StateVectorSimulator()
    result = simulator.run(action, shots=task["shots"])
    if "fail" in task:
        reason = {"failureReason": "Lost calibration", "retryable": True, "category": "DEVICE"}
        failure = ProgramSetExecutableFailure(inputsIndex=task["fail"], failureMetadata=reason)
        result.programResults[0].executableResults[task["fail"]] = failure
    return {"results": result.json(), "probabilities": probabilities(action) if task.get("exact") else None}


warnings.filterwarnings("ignore", "You are running a noise-free circuit")
json.dump([run(task) for task in json.load(sys.stdin)], sys.stdout)
