"""Solving on a service, with the same arguments and the same result as in the library."""

import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from netfront.core.documents import InputError
from netfront.core.network import Network
from netfront.core.traffic import Traffic, TrafficSource
from netfront.job import Job
from netfront.model.base import Model
from netfront.model.front import Front, Solution
from netfront.model.packing import pack_plan
from netfront.model.problem import Problem
from netfront.problems.registry import build_model
from netfront.search.options import Search

if TYPE_CHECKING:
    import httpx

_POLL_SECONDS = 0.2
"""The time between two requests for the status of a job."""
_FIRST_PAUSE_SECONDS = 0.2
"""The pause before a failed request is first sent again. It doubles with each further try."""
_LONGEST_PAUSE_SECONDS = 5.0
_ANSWER_SECONDS = 120
"""The time to wait for an answer. It is long because the service takes a while to check a large job."""
_CANCELLING_SECONDS = 5
"""The time to wait when cancelling. After Ctrl-C, nobody wants to wait for a service that is away."""
_TRANSIENT_STATUSES = {408, 429, 502, 503, 504}
"""The HTTP statuses that mean that the service is busy or away, so that the request is worth repeating."""
_BAD_INPUT_STATUSES = {413, 422}
"""The HTTP statuses with which the service refuses input as too large or as invalid."""
_PROGRESS_BAR_FORMAT = "{desc:<12}{percentage:3.0f}%|{bar}| {elapsed}"


class ServiceError(RuntimeError):
    """The service could not be reached, refused the API key, or reported that a job failed.

    Args:
        message: the cause.

    Example:
        >>> issubclass(netfront.ServiceError, RuntimeError)
        True
    """


class Client:
    """A client of a Netfront service. It repeats unanswered requests, but never starts a job twice.

    Args:
        url: the address of the service, with any path prefix.
        key: an API key, if the service asks for one.
        patience: for how many seconds to go on trying while the service is away or busy.

    Example:
        >>> netfront.Client("http://127.0.0.1:8000", "a key")
        <Client of http://127.0.0.1:8000>
    """

    def __init__(self, url: str, key: str | None = None, *, patience: float = 60) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f"url: {url!r} should start with http:// or https://")
        self.url = url.rstrip("/")
        self.patience = patience
        self._headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}

    def __repr__(self) -> str:
        return f"<Client of {self.url}>"

    def solve(
        self,
        network: Network | Mapping[str, Any] | None,
        problem: Problem | Mapping[str, Any],
        search: Search | Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
        progress: bool = True,
    ) -> Front:
        """Run a job and wait for its front. Ctrl-C cancels it. Raises InputError or ServiceError.

        Args:
            network: the network, or None for a problem that has none.
            problem: what to plan, and its objectives.
            search: the algorithm and budget.
            name: the name under which the service lists the job.
            progress: whether to show a progress bar.
        """
        job = Job.parse({"name": name, "network": network, "problem": problem, "search": search or {}})
        document = job.model_dump(mode="json", exclude_unset=True, exclude={"network"})
        with self._connection() as http:
            if job.network:
                stored = self._send(http, "POST", "networks?reuse=true", content=job.network.to_json())
                document["network_id"] = stored["id"]
            request: dict[str, Any] = {"json": document, "headers": {"Idempotency-Key": uuid.uuid4().hex}}
            try:
                job_id = self._send(http, "POST", "jobs", **request)["id"]
                return self._wait_for_front(http, job_id, job, progress)
            except KeyboardInterrupt as interruption:
                interruption.add_note(self._cancel(request))
                raise

    def front(self, job_id: str, *, progress: bool = True) -> Front:
        """Wait for any job on the service to end, and return its front. Ctrl-C leaves the job running.

        Args:
            job_id: the id of the job, as it appears in the job's URL.
            progress: whether to show a progress bar.
        """
        if not job_id.isalnum():
            raise InputError(f"job_id: {job_id!r} is no job's id")
        with self._connection() as http:
            network_id = self._send(http, "GET", f"jobs/{job_id}")["network_id"]
            network = network_id and self._send(http, "GET", f"networks/{network_id}")
            problem = self._send(http, "GET", f"jobs/{job_id}/problem")
            job = Job.parse({"network": network, "problem": problem})
            return self._wait_for_front(http, job_id, job, progress)

    def _cancel(self, request: dict[str, Any]) -> str:
        """Cancel the job that `request` submits, and return a note on the outcome for the user.

        The job may or may not have arrived. Sending it again with the same idempotency key gives its id
        either way.
        """
        with suppress(ServiceError, InputError), self._connection(_CANCELLING_SECONDS) as http:
            job_id = self._send(http, "POST", "jobs", _CANCELLING_SECONDS, **request)["id"]
            self._send(http, "POST", f"jobs/{job_id}/cancel", _CANCELLING_SECONDS)
            return f"The job is cancelled. For its plans so far, call the client's front({job_id!r})."
        return "The service did not confirm that the job is cancelled."

    def _wait_for_front(self, http: "httpx.Client", job_id: str, job: Job, shows_progress: bool) -> Front:
        """Wait until a job has ended, and download its front. Raises ServiceError if the job failed."""
        from tqdm import tqdm

        with tqdm(total=1, bar_format=_PROGRESS_BAR_FORMAT, leave=False, disable=not shows_progress) as bar:

            def show_progress(phase: str, fraction: float) -> None:
                bar.n = fraction
                bar.set_description_str(phase)

            state = self._poll_until_ended(http, job_id, show_progress)
            if state["status"] == "failed":
                raise ServiceError(f"job {job_id} failed: {state['error']}")
            model = self._build_model(http, job)
            # Every plan is downloaded at once, so that the front stays usable after the job is deleted.
            solutions = []
            for index in range(state["solution_count"]):
                show_progress("downloading", index / state["solution_count"])
                solutions.append(self._download_solution(http, job_id, index, model))
        return Front(
            objectives=tuple(state["objectives"]),
            solutions=solutions,
            evaluations=state["evaluations"],
            seconds=state["seconds"] or 0.0,
            bounds=state["bounds"],
            baseline=state["baseline"],
            warnings=state["warnings"],
        )

    def _poll_until_ended(
        self, http: "httpx.Client", job_id: str, show_progress: Callable[[str, float], None]
    ) -> dict[str, Any]:
        """Ask for the state of a job until it is neither queued nor running, and return that last state."""
        while True:
            state = self._send(http, "GET", f"jobs/{job_id}")
            if state["status"] not in ("queued", "running"):
                return state
            show_progress(state["phase"] or state["status"], min(state["progress"], 1))
            time.sleep(_POLL_SECONDS)

    def _build_model(self, http: "httpx.Client", job: Job) -> Model[Any]:
        """Build a job's model in this process, to decode its plans. Stored traffic is downloaded for that."""
        problem = job.problem
        if isinstance(problem, TrafficSource) and problem.traffic_id:
            stored = self._send(http, "GET", f"traffic/{problem.traffic_id}")
            demands = Traffic.parse({"demands": stored["demands"]}).demands
            problem = problem.model_copy(update={"demands": demands, "traffic_id": None})
        return build_model(job.network, problem)

    def _download_solution(
        self, http: "httpx.Client", job_id: str, index: int, model: Model[Any]
    ) -> Solution:
        answer = self._send(http, "GET", f"jobs/{job_id}/solutions/{index}/plan")
        packed = pack_plan(model.encode(answer["plan"]))
        return Solution(answer["values"], answer["violations"], _breach=0.0, _packed=packed, _model=model)

    def _connection(self, seconds: float = _ANSWER_SECONDS) -> "httpx.Client":
        """Open a connection to the service's API that waits so many seconds for each answer."""
        import httpx  # It is slow to import, and most programs never need it.

        return httpx.Client(base_url=f"{self.url}/v1/", headers=self._headers, timeout=seconds)

    def _send(
        self, http: "httpx.Client", method: str, path: str, patience: float | None = None, **request: Any
    ) -> Any:
        """Send a request, and return the JSON of its answer. The request must be safe to repeat.

        While the service is away or busy it is sent again, for up to `patience` seconds from the first fault.
        """
        import httpx

        deadline = None
        pause = _FIRST_PAUSE_SECONDS
        while True:
            try:
                reply = http.request(method, path, **request)
                if reply.status_code not in _TRANSIENT_STATUSES:
                    return _parse_reply(reply)
                fault = _error_message(reply)
            except httpx.TransportError as error:
                fault = str(error) or type(error).__name__
            if deadline is None:
                deadline = time.monotonic() + (patience or self.patience)
            if time.monotonic() + pause > deadline:
                raise ServiceError(f"{self.url} did not serve {method} /v1/{path}: {fault}")
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)


def _parse_reply(reply: "httpx.Response") -> Any:
    """Return the JSON of a successful reply. Raises InputError or ServiceError for any other reply."""
    if reply.status_code in _BAD_INPUT_STATUSES:
        raise InputError(_error_message(reply))
    if reply.is_success:
        with suppress(ValueError):
            return reply.json()
    raise ServiceError(f"{reply.url} answered {reply.status_code}: {_error_message(reply)}")


def _error_message(reply: "httpx.Response") -> str:
    """Return the service's explanation of an error, or say that the reply is not one of Netfront's."""
    try:
        return str(reply.json()["detail"])
    except (ValueError, KeyError, TypeError):
        return f"{reply.reason_phrase}, and not as Netfront does"
