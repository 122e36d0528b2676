"""The QUBO terms of TNO's portfolio package, with three ancillas where a term has any."""

import json
import sys

import pandas as pd
from tno.quantum.problems.portfolio_optimization import PortfolioData, QuboFactory


def terms(case):
    factory = QuboFactory(PortfolioData(pd.DataFrame(case["portfolio"])), case["k"])
    qubos = {
        "hhi": factory.calc_minimize_hhi(),
        "roc1": factory.calc_maximize_roc1(),
        "emission": factory.calc_emission_constraint("emis_intens_now", "emis_intens_future", 0.7),
        "growth": factory.calc_growth_factor_constraint(case["growth"]),
    }
    factory.n_vars += 3
    qubos |= {"roc2": factory.calc_maximize_roc2(), "stabilise": factory.calc_stabilize_c()}
    return {name: {"matrix": qubo.matrix.tolist(), "offset": float(qubo.offset)} for name, qubo in qubos.items()}


json.dump([terms(case) for case in json.load(sys.stdin)], sys.stdout)
