"""IBM's own packages as the judge of our programs and of our reading of results. Nothing here uses the network."""

import json
import sys
from functools import cache

import numpy as np
from ibm_quantum_schemas.sampler.version_0_1 import ParamsModel
from qiskit import QuantumCircuit, qasm3
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult, StatevectorSampler
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.quantum_info import Clifford, StabilizerState, Statevector
from qiskit_ibm_runtime import RuntimeDecoder, RuntimeEncoder, fake_provider
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from peers.qiskit_circuits import to_circuit


def describe(name):
    backend = getattr(fake_provider, name)()
    return {
        part: backend._load_json(file)
        for part, file in (("configuration", backend.conf_filename), ("properties", backend.props_filename))
    }


@cache
def target_of(name):
    return getattr(fake_provider, name)().target


def compact(program):
    """The program's gates on the qubits that it uses, and the qubit behind each classical bit."""
    used = sorted({program.find_bit(qubit).index for item in program.data for qubit in item.qubits})
    circuit, measured = QuantumCircuit(len(used)), {}
    for item in program.data:
        qubits = [used.index(program.find_bit(qubit).index) for qubit in item.qubits]
        if item.name == "measure":
            measured[program.find_bit(item.clbits[0]).index] = qubits[0]
        else:
            circuit.append(item.operation, qubits)
    return circuit, [measured[bit] for bit in range(program.num_clbits)]


def row_space(rows):
    """The reduced echelon form over GF(2), of rows given as whole numbers."""
    basis = []
    for row in rows:
        for known in basis:
            row = min(row, row ^ known)
        if row:
            basis = [min(known, known ^ row) for known in basis] + [row]
    return sorted(basis)


def outcomes(circuit, measured):
    """A Clifford circuit's shots are uniform over a point plus the span of its stabilizers' X parts."""
    clifford = Clifford(circuit)
    span = row_space(sum(int(row[qubit]) << bit for bit, qubit in enumerate(measured)) for row in clifford.stab_x)
    point = int(StabilizerState(clifford).measure(measured)[0], 2)
    for row in span:
        point = min(point, point ^ row)
    return point, span


def judge(case):
    ParamsModel.model_validate(case["params"])
    target = target_of(case["backend"])
    pubs = json.loads(json.dumps(case["params"]), cls=RuntimeDecoder)["pubs"]
    verdicts = []
    for (text, values, shots), row in zip(pubs, case["rows"], strict=True):
        program = qasm3.loads(text)
        pub = SamplerPub.coerce((program, values, shots))
        source, (circuit, measured) = to_circuit(case["circuit"], row), compact(program)
        if case.get("clifford"):
            distance = float(outcomes(circuit, measured) != outcomes(source, list(range(source.num_qubits))))
        else:
            distance = np.abs(Statevector(circuit).probabilities(measured) - Statevector(source).probabilities()).max()
        verdicts.append(
            {
                "fault": is_isa_circuit(program, target),
                "distance": distance,
                "shape": pub.shape,
                "depth": program.depth(),
            }
        )
    return verdicts


def written(result):
    return {
        "reply": json.loads(json.dumps(result, cls=RuntimeEncoder)),
        "counts": [pub.data.meas.get_counts() for pub in result],
    }


def sample(text):
    program = qasm3.loads(text)
    circuit, measured = compact(program)
    circuit.add_register(*program.cregs)
    circuit.measure(measured, range(len(measured)))
    return written(StatevectorSampler(seed=1).run([circuit], shots=20).result())


def encode(case):
    array = BitArray.from_samples(case["samples"], case["width"])
    columns = BitArray(np.asfortranarray(array.array), case["width"])
    return written(PrimitiveResult([SamplerPubResult(DataBin(meas=bits)) for bits in (array, columns)]))


def decode(reply):
    return [pub.data.meas.get_counts() for pub in json.loads(json.dumps(reply), cls=RuntimeDecoder)]


ACTIONS = {action.__name__: action for action in (describe, judge, sample, encode, decode)}
json.dump([ACTIONS[action](case) for action, case in json.load(sys.stdin)], sys.stdout)
