import builtins
import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import cast
from urllib.parse import quote, urlencode

from ._arguments import request_of
from ._errors import InputError
from ._job import Job
from ._replies import DryRun, JobInfo, JobPage, Status
from ._transport import Transport

FilePath = str | os.PathLike[str]
Files = FilePath | Iterable[FilePath]

# The API's limits.
MAX_BODY_BYTES = 4 * 2**20
MAX_UPLOAD_BYTES = 64 * 2**20
MAX_PAGE = 200


def _encoded(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def _read(path: FilePath) -> tuple[str, bytes]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"data: expected paths of files, got a {type(path).__name__}")
    file = Path(path)
    if file.is_dir():
        raise InputError(f"data: {file} is a folder; give its files, as in sorted(Path(folder).glob('*.csv'))")
    try:
        return file.name, file.read_bytes()
    except OSError as error:
        raise InputError(f"data: {file} cannot be read: {error.strerror}") from error


def _list_jobs(transport: Transport, limit: int | None, **filters: str | None) -> list[Job]:
    query = {name: value for name, value in filters.items() if value is not None}
    jobs: list[Job] = []
    while limit is None or len(jobs) < limit:
        size = MAX_PAGE if limit is None else min(MAX_PAGE, limit - len(jobs))
        page = cast(JobPage, transport.json("GET", f"/v1/jobs?{urlencode({**query, 'limit': size})}"))
        jobs += [Job(transport, job["id"]) for job in page["jobs"]]
        if page["next"] is None:
            break
        query["cursor"] = page["next"]
    return jobs


class Function:
    """One of the API's functions, from `Catalog.load`."""

    def __init__(self, transport: Transport, name: str, summary: str) -> None:
        self.name = name
        self.summary = summary
        self._transport = transport

    def run(
        self,
        *,
        data: Files = (),
        read: Mapping[str, object] | None = None,
        idempotency_key: str | None = None,
        **arguments: object,
    ) -> Job:
        """Starts a job with `arguments` as its request, and returns at once.

        `data` names files that fill the function's table, as `--data` does, and `read` says how to read them.
        The same request with the same `idempotency_key` gives the same job; one is drawn at random if absent.
        """
        key = str(uuid.uuid4()) if idempotency_key is None else idempotency_key
        if not (key and key.isascii() and key.isprintable() and key == key.strip()):
            raise InputError(f"idempotency_key: expected printable ASCII with no space at either end, got {key!r}")
        body = self._body(arguments, data, read)
        job = cast(JobInfo, self._transport.json("POST", f"/v1/functions/{self.name}/jobs", body, key=key))
        return Job(self._transport, job["id"])

    def dry_run(self, *, data: Files = (), read: Mapping[str, object] | None = None, **arguments: object) -> DryRun:
        """Validates a request, and returns its `qubits`, `circuits`, `shots`, `price_usd` and `warnings`."""
        body = self._body(arguments, data, read)
        return cast(DryRun, self._transport.json("POST", f"/v1/functions/{self.name}/dry-run", body))

    def jobs(self, *, status: Status | None = None, tag: str | None = None, limit: int | None = 10) -> list[Job]:
        """Your jobs of this function, newest first."""
        return _list_jobs(self._transport, limit, function=self.name, status=status, tag=tag)

    def _body(self, arguments: Mapping[str, object], data: Files, read: Mapping[str, object] | None) -> bytes:
        if hasattr(data, "iloc") or isinstance(data, Mapping):
            raise InputError("data: takes paths of files; give a table as its own field, such as assets or portfolio")
        request = request_of({**arguments, "read": read})
        options = request.pop("read")
        files = [_read(path) for path in ([data] if isinstance(data, str | os.PathLike) else data)]
        fields = _encoded(request)
        size = len(fields) + sum(len(content) for _, content in files)
        if size > MAX_UPLOAD_BYTES:
            raise InputError(f"request: with its files it takes {size:,} bytes, and the limit is {MAX_UPLOAD_BYTES:,}")
        uploads = {"data": [self._transport.upload(*file) for file in files], "read": options}
        body = _encoded({"uploads": uploads, **request})
        if len(body) <= MAX_BODY_BYTES:
            return body
        return _encoded({"uploads": {**uploads, "request": self._transport.upload("request.json", fields)}})

    def __repr__(self) -> str:
        return f"<Function {self.name}>"


class Catalog:
    """The functions of a deployed API, or of `groundstate serve`.

    `url` and `token` default to GROUNDSTATE_URL and GROUNDSTATE_TOKEN. `retries` is the number of further tries after
    a network failure, throttling or a 5xx.
    """

    def __init__(self, url: str | None = None, token: str | None = None, *, retries: int = 5) -> None:
        url = os.environ.get("GROUNDSTATE_URL", "") if url is None else url
        token = os.environ.get("GROUNDSTATE_TOKEN", "") if token is None else token
        self._transport = Transport(url.strip(), token.strip(), retries)

    def load(self, name: str) -> Function:
        """A function by its name, or by its original's."""
        provider, _, title = name.rpartition("/")
        if not title:
            raise InputError(f"name: expected a function's name, such as 'dynamic-portfolio', got {name!r}")
        # The gateway's route, since it knows the aliases.
        path = f"/api/v1/programs/get_by_title/{quote(title, safe='')}?{urlencode({'provider': provider})}"
        found = cast(dict[str, str], self._transport.json("GET", path))
        return Function(self._transport, found["function"], found["description"])

    def list(self) -> builtins.list[Function]:
        entries = cast(list[dict[str, str]], self._transport.json("GET", "/v1/functions"))
        return [Function(self._transport, entry["name"], entry["summary"]) for entry in entries]

    def backends(self) -> builtins.list[dict[str, object]]:
        return cast(list[dict[str, object]], self._transport.json("GET", "/v1/backends"))

    def job(self, job_id: str) -> Job:
        """An earlier job of yours; an InputError if there is none."""
        job = Job(self._transport, job_id)
        job.info()
        return job

    def jobs(
        self, *, status: Status | None = None, tag: str | None = None, limit: int | None = 10
    ) -> builtins.list[Job]:
        """Your jobs, newest first. A `limit` of None gives them all."""
        return _list_jobs(self._transport, limit, status=status, tag=tag)

    def __repr__(self) -> str:
        return f"<Catalog {self._transport.url}>"
