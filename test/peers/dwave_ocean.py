"""D-Wave's own packages as the judge of our files, encodings and embeddings. Nothing here opens a connection."""

import base64
import itertools
import json
import sys

import dimod
import dwave.graphs
import networkx
from dwave.cloud import coders
from dwave.cloud.api.models import ProblemJob
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing import mocks
from minorminer.utils import verify_embedding


def to_bqm(qubo):
    pairs = qubo["quadratic"]
    quadratic = (pairs["first"], pairs["second"], pairs["weights"])
    return dimod.BQM.from_numpy_vectors(qubo["linear"], quadratic, qubo["offset"], "BINARY")


def bqm(qubo, file, labels, bits):
    model, ours = to_bqm(qubo), base64.b64decode(file)
    samples = dimod.SampleSet.from_samples_bqm(([[bits[v] for v in labels]], labels), model, sort_labels=False)
    forms = itertools.product((samples, samples.change_vartype("SPIN", inplace=False)), (True, False))
    return {
        "equal": dimod.BQM.from_file(ours).is_equal(model),
        "file": base64.b64encode(model.to_file().read()).decode(),
        "answers": [{"format": "bq", "data": form.to_serializable(pack_samples=packed)} for form, packed in forms],
    }


def embedding(topology, qubits, couplers, cliques):
    """The chip is D-Wave's own graph less what is dead, so a coupler that we imagine is an error."""
    build = dwave.graphs.pegasus_graph if topology["type"] == "pegasus" else dwave.graphs.zephyr_graph
    chip = build(*topology["shape"], node_list=qubits, edge_list=couplers, check_node_list=True, check_edge_list=True)
    whole = build(*topology["shape"])
    return {
        "dead": 1 - len(chip) / len(whole),
        "missing_couplers": whole.subgraph(qubits).number_of_edges() - chip.number_of_edges(),
        "valid": [verify_embedding(dict(enumerate(c)), networkx.complete_graph(len(c)), chip) for c in cliques],
    }


def solver_data():
    timing = mocks.qpu_problem_timing_data("advantage")
    qpu = mocks.qpu_pegasus_solver_data(6, problem_timing_data=timing, problem_run_duration_range=[0, 1e6])
    return {"qpu": qpu, "hybrid": mocks.hybrid_bqm_solver_data()}


def qp(description, qubo, chains, strength, submission, answer, reads):
    ProblemJob.model_validate(submission)
    solver = StructuredSolver(None, description)
    spins = to_bqm(qubo).change_vartype("SPIN", inplace=False)
    owner = {qubit: v for v, chain in enumerate(chains) for qubit in chain}
    used = [(a, b) for a, b in solver.properties["couplers"] if a in owner and b in owner]
    pairs = [sorted((owner[a], owner[b])) for a, b in used]
    fields = {qubit: spins.linear[v] / len(chains[v]) for qubit, v in owner.items()}
    couplings = {
        edge: -strength if u == v else spins.get_quadratic(u, v, default=0) / pairs.count([u, v])
        for edge, (u, v) in zip(used, pairs, strict=True)
    }
    # Their decoder expects a coupling for every coupler, so it is given a solver of the used couplers alone.
    narrow = StructuredSolver(None, {**description, "properties": {**description["properties"], "couplers": used}})
    read = coders.decode_qp_problem(narrow, submission["data"], undirected_edges=False)
    errors = [abs(read["linear"][q] - h) for q, h in fields.items()]
    errors += [abs(read["quadratic"][edge] - j) for edge, j in couplings.items()]
    decoded = coders.decode_qp({"type": "ising", "answer": answer})
    return {
        "encoded": coders.encode_problem_as_qp(solver, fields, couplings),
        "read_error": max(errors),
        "spins": [[row[q] for q in decoded["active_variables"]] for row in decoded["solutions"]],
        "qubits": decoded["active_variables"],
        "counts": decoded["num_occurrences"],
        "energies": decoded["energies"],
        "microseconds": solver.estimate_qpu_access_time(len(owner), num_reads=reads),
    }


QUESTIONS = {question.__name__: question for question in (bqm, embedding, solver_data, qp)}
json.dump([QUESTIONS[case.pop("question")](**case) for case in json.load(sys.stdin)], sys.stdout)
