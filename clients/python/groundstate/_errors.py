class GroundstateError(Exception):
    """The base of this package's errors."""


class InputError(GroundstateError, ValueError):
    """A request, file or name that was refused. The message names the field, and what would work."""


class JobError(GroundstateError):
    """A job that ended without a result, or has none yet."""

    # The defaults here and below let an error be unpickled, as it is when it leaves a worker process.
    def __init__(self, message: str, job_id: str = "") -> None:
        super().__init__(message)
        self.job_id = job_id


class ApiError(GroundstateError):
    """A bad token, too many jobs, or a failure of the server or the network. `status` is 0 if no reply came."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status
