import json
import re
from typing import cast
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from ._errors import ApiError, InputError, JobError

REFUSALS = (400, 404, 413, 422)
PASSING_FAILURES = (429, 500, 502, 503, 504)
TIMEOUT_SECONDS = (30, 300)  # to connect, and between bytes
LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")


def _failure(response: requests.Response, job_id: str | None) -> Exception:
    status = response.status_code
    try:
        document = response.json()
        message = str(document.get("detail") or document["message"])
    except (ValueError, KeyError, AttributeError):
        # From in front of the API: a proxy, or S3.
        return ApiError(f"The server answered {status}: {response.text[:200]!r}", status)
    if status == 409 and job_id is not None:
        return JobError(message, job_id)
    return InputError(message) if status in REFUSALS else ApiError(message, status)


class Transport:
    """HTTP to one API. Every call that the client makes is safe to repeat, so a passing failure is tried again."""

    def __init__(self, url: str, token: str, retries: int) -> None:
        parts = urlsplit(url)
        local = LOOPBACK.fullmatch(parts.hostname or "") is not None
        if not (parts.hostname and (parts.scheme == "https" or (parts.scheme == "http" and local))):
            raise InputError(
                "url: expected https://…, or http:// on this machine only, as the token travels with it. "
                "Pass it, or set GROUNDSTATE_URL."
            )
        if not re.fullmatch(r"[!-~]+", token):
            raise InputError("token: pass one from `groundstate token create`, or set GROUNDSTATE_TOKEN")
        self.url = url.rstrip("/")
        self._token = token
        retry = Retry(
            total=retries,
            allowed_methods=None,
            status_forcelist=PASSING_FAILURES,
            backoff_factor=0.2,
            backoff_jitter=0.2,
            raise_on_status=False,
            respect_retry_after_header=False,
        )
        self._session = requests.Session()
        # A proxy would see the token of a plain connection.
        self._session.trust_env = not local
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, HTTPAdapter(max_retries=retry))

    def text(
        self, method: str, path: str, body: bytes | None = None, *, key: str | None = None, job_id: str | None = None
    ) -> str:
        """The body of a successful reply. `key` is the idempotency key, and `job_id` names the job in a JobError."""
        headers = {"Content-Type": "application/json"} | ({} if key is None else {"Idempotency-Key": key})
        response = self._send(method, self.url + path, data=body, headers=headers)
        if response.status_code == 303:
            # A link carries its own signature, and the token must not follow it.
            response = self._send("GET", urljoin(response.url, response.headers["Location"]))
        if response.status_code >= 300:
            raise _failure(response, job_id)
        return response.content.decode()

    def json(
        self, method: str, path: str, body: bytes | None = None, *, key: str | None = None, job_id: str | None = None
    ) -> object:
        text = self.text(method, path, body, key=key, job_id=job_id)
        try:
            return json.loads(text)
        except ValueError:
            raise ApiError(f"{self.url} is no groundstate API: it answered {text[:200]!r}", 200) from None

    def upload(self, name: str, content: bytes) -> str:
        """Stores a file, and returns its id for a request's `uploads`."""
        declared = json.dumps({"name": name, "bytes": len(content)}).encode()
        upload = cast(dict[str, str], self.json("POST", "/v1/uploads", declared))
        response = self._send(upload["method"], upload["url"], data=content)
        if response.status_code >= 300:
            raise _failure(response, None)
        return upload["id"]

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        # As `auth` and not as a header, which an entry in ~/.netrc would replace.
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _send(
        self, method: str, url: str, data: bytes | None = None, headers: dict[str, str] | None = None
    ) -> requests.Response:
        """A call to the API has `headers`, and only it gets the token."""
        auth = None if headers is None else self._sign
        try:
            return self._session.request(
                method, url, data=data, headers=headers, auth=auth, timeout=TIMEOUT_SECONDS, allow_redirects=False
            )
        except requests.RequestException as error:
            # The innermost cause alone: the outer ones quote the URL, which for a link is a secret.
            cause: BaseException = error
            while (inner := cause.__cause__ or cause.__context__) and not _is_system_error(cause):
                cause = inner
            raise ApiError(f"{urlsplit(url).netloc} did not answer: {cause}") from None


def _is_system_error(error: BaseException) -> bool:
    return isinstance(error, OSError) and not isinstance(error, requests.RequestException)
