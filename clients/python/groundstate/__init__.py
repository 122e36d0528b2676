"""The client of a groundstate API.

job = Catalog(url, token).load("qubo").run(qubo=[[-1, 2], [0, -3]])
job.result()["result"]
"""

from ._catalog import Catalog, Function
from ._errors import ApiError, GroundstateError, InputError, JobError
from ._job import Job, Report

__all__ = ["ApiError", "Catalog", "Function", "GroundstateError", "InputError", "Job", "JobError", "Report"]
