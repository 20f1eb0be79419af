"""Hands a run's jobs to Ray, which schedules them and tries them again when a worker dies."""

from typing import Any

from . import _engine
from ._problems import TiercastError, refusals

# Jobs are packed only as they are sent, so this many for each core bounds what the driver holds.
QUEUED_FOR_EACH_CORE = 4
# A job that keeps killing its worker, as by its memory, must fail in the end.
RETRIES = 8


def run_job(job: bytes, data: bytes) -> bytes:
    with refusals():
        return _engine.run_job(job, data)


class Ray:
    def __init__(self) -> None:
        try:
            import ray
        except ImportError as error:
            hint = "Install it with: pip install 'tiercast[ray]'"
            raise TiercastError('executor="ray" needs Ray, which is not installed.', hint) from error
        self.ray = ray
        if not ray.is_initialized():
            ray.init()
        self.task = ray.remote(num_cpus=1, max_retries=RETRIES)(run_job)
        self.n_cores = max(1, int(ray.cluster_resources().get("CPU", 0)))
        self.tickets: dict[Any, int] = {}
        self.data: object = None
        self.n_done = 0

    def exchange(self, run: _engine.Run, seconds: float) -> None:
        """Sends the jobs that there is room for, and delivers those that end within `seconds`."""
        # Ray's autoscaler adds nodes for the jobs that wait, and those then make room for more.
        while len(self.tickets) < QUEUED_FOR_EACH_CORE * self.n_cores and (sent := run.next_job()):
            ticket, job, reads_data, new_data = sent
            if new_data is not None:
                self.data = self.ray.put(new_data)
            self.tickets[self.task.remote(job, self.data if reads_data else b"")] = ticket
        if not self.tickets:
            return
        waiting = list(self.tickets)
        if not self.ray.wait(waiting, timeout=seconds)[0]:
            self.n_cores = max(1, int(self.ray.cluster_resources().get("CPU", 0)))
            return
        for ended in self.ray.wait(waiting, num_returns=len(waiting), timeout=0)[0]:
            try:
                outcome = self.ray.get(ended)
            except self.ray.exceptions.RayTaskError as error:
                if isinstance(error.cause, TiercastError):
                    raise error.cause from None
                raise
            run.deliver(self.tickets.pop(ended), outcome)
            self.n_done += 1

    def cancel(self) -> None:
        # A job looks at no signal, so only the end of its worker stops it.
        for task in self.tickets:
            self.ray.cancel(task, force=True)

    def note(self) -> str:
        if self.n_done:
            return f"Ray ran {self.n_done:,} {'job' if self.n_done == 1 else 'jobs'}."
        return "Nothing was sent to Ray: the work was too quick, in the store, or of a kind that stays here."
