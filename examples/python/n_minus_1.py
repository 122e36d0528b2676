"""Fails each cable of a synthetic grid in turn. Needs GROUNDSTATE_URL and GROUNDSTATE_TOKEN."""

from pathlib import Path

from groundstate import Catalog

tables = sorted((Path(__file__).parents[1] / "n-minus-1").glob("synthetic-*.csv"))

job = Catalog().load("n-minus-1").run(data=tables, failing_edge="all", seed=1)

for failure in job.result()["result"]["contingencies"]:
    print(failure["failing_edge"], failure["verdict"])
    for plan in failure["solutions"][:1]:
        print(f"  close {plan['turned_on']}, open {plan['turned_off']}: at least {plan['min_voltage']:.0f} V")
