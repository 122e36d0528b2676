"""How much gas to commit before the (synthetic) wind is known. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from groundstate import Catalog

commitment = Catalog().load("unit-commitment")
job = commitment.run(
    gas_costs=[3],
    wind_costs=[1],
    decision_levels=4,
    undersatisfied_cost=10,
    demand=3,
    pdf={(0,): 0.1, (1,): 0.2, (2,): 0.3, (3,): 0.4},
    method="expanded",
    seed=1,
)
answer = job.result()

print(answer["result"])
print(f"The exact optimum costs {answer['metadata']['quality']['optimal_cost']:.2f}")
