"""How the threads of one search pass each other their new plans.

They do so in rounds, at fixed shares of the budget. Under a budget of evaluations each thread waits there for
the others, so that a seed still gives one result. Under a budget of time, it takes whatever has arrived.
"""

import threading
from dataclasses import dataclass

from netfront.core.arrays import FloatTable, IntTable
from netfront.search.archive import offer
from netfront.search.run import Run


@dataclass(frozen=True)
class _Batch:
    """The plans that one thread has found since it last shared, with a row for each."""

    sender: Run
    round_number: int
    """The number of times that the sender has shared, this time included."""
    values: FloatTable
    genes: IntTable


class Exchange:
    """The inboxes through which the threads of a search pass each other their plans."""

    def __init__(self, runs: list[Run]) -> None:
        self._changed = threading.Condition()
        self._inboxes: dict[Run, list[_Batch]] = {run: [] for run in runs}
        """The batches that wait for each thread. A thread that has ended has no inbox."""
        self._rounds_sent = dict.fromkeys(runs, 0)
        self._shared_values: dict[Run, set[bytes]] = {run: set() for run in runs}
        """The values of the plans that each thread's archive held after it last shared."""

    def share(self, run: Run) -> None:
        """Send a thread's new plans to the other threads, and offer theirs to its archive."""
        for batch in self._send_and_receive(self._new_plans(run)):
            for values, genes in zip(batch.values, batch.genes, strict=True):
                adopted_genes = run.space.adopt(batch.sender.space, genes)
                if adopted_genes is not None:
                    run.thin_front()
                    offer(run.archive, values, adopted_genes)
        self._shared_values[run] = {values.tobytes() for values in run.values()}

    def leave(self, run: Run) -> None:
        """Take a thread that has ended out of the exchange, so that no other waits for it."""
        with self._changed:
            del self._inboxes[run]
            self._changed.notify_all()

    def _new_plans(self, run: Run) -> _Batch:
        """Return the plans that have entered a thread's archive since it last shared."""
        values = run.values()
        shared = self._shared_values[run]
        new_members = [member for member, row in enumerate(values) if row.tobytes() not in shared]
        genes = run.archive.genes[run.archive.gene_row[new_members]]
        return _Batch(run, self._rounds_sent[run] + 1, values[new_members], genes)

    def _send_and_receive(self, outgoing: _Batch) -> list[_Batch]:
        """Put a batch into every other inbox. Return the batches due to its sender, in a fixed order."""
        run = outgoing.sender
        round_number = outgoing.round_number
        with self._changed:
            self._rounds_sent[run] = round_number
            for other in self._inboxes.keys() - {run}:
                self._inboxes[other].append(outgoing)
            self._changed.notify_all()
            if run.budget.max_evaluations:
                self._changed.wait_for(lambda: self._have_all_sent(round_number))
                # A faster thread may have sent its next batch already, which must wait for the next round.
                inbox = self._inboxes[run]
                due = [batch for batch in inbox if batch.round_number <= round_number]
                self._inboxes[run] = [batch for batch in inbox if batch.round_number > round_number]
            else:
                due = self._inboxes[run]
                self._inboxes[run] = []
        return sorted(due, key=lambda batch: (batch.round_number, batch.sender.thread))

    def _have_all_sent(self, round_number: int) -> bool:
        """Whether every thread that is still searching has sent its batch for a round."""
        return all(self._rounds_sent[run] >= round_number for run in self._inboxes)
