"""Newton-Raphson load flows of one network under many switchings."""

import json
import sys

import numpy as np
import pandapower as pp


def build(network):
    net = pp.create_empty_network()
    nodes, edges = network["nodes"], network["edges"]
    buses = pp.create_buses(net, len(nodes), vn_kv=[node["U_ref"] / 1e3 for node in nodes])
    bus = {node["id"]: index for node, index in zip(nodes, buses, strict=True)}
    for node in nodes:
        if node["type"] == "OS":
            pp.create_ext_grid(net, bus[node["id"]], vm_pu=node["U_min"] / node["U_ref"])
    pp.create_loads(net, buses, p_mw=0.0)
    pp.create_lines_from_parameters(
        net,
        [bus[edge["from"]] for edge in edges],
        [bus[edge["to"]] for edge in edges],
        length_km=1.0,
        r_ohm_per_km=[edge["Z"][0] for edge in edges],
        x_ohm_per_km=[edge["Z"][1] for edge in edges],
        c_nf_per_km=0.0,
        max_i_ka=1.0,
    )
    return net


def flow(net, nodes, case):
    power = np.array([node[case["load"]] for node in nodes]) / 1e6
    net.load["p_mw"], net.load["q_mvar"] = power[:, 0], power[:, 1]
    net.line["in_service"] = case["closed"]
    try:
        # Edges of a micro-ohm leave rounding noise in the mismatch, which a tighter tolerance never gets under.
        pp.runpp(net, init="flat", numba=False, tolerance_mva=1e-7, max_iteration=30)
    except pp.LoadflowNotConverged:
        return None
    return {
        "pu": net.res_bus.vm_pu.fillna(0).tolist(),
        "amps": (1e3 * net.res_line.i_ka.fillna(0)).tolist(),
        "losses": 1e6 * net.res_line.pl_mw.sum(),
    }


def flows(job):
    net = build(job["network"])
    return [flow(net, job["network"]["nodes"], case) for case in job["cases"]]


json.dump([flows(job) for job in json.load(sys.stdin)], sys.stdout)
