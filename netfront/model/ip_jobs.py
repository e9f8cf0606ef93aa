"""Made-up jobs for the IP problems that need nothing but a network and its traffic."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netfront.graph.generate import carrier


def carrier_job_generator(problem_type: str, *, subject: str) -> Callable[..., dict[str, Any]]:
    """Make a problem's generator. `subject` says what the problem plans, and begins each job's name."""

    # The command line shows the parameters below as options, and the docstring as their help.
    def generate(seed: int = 1, nodes: int = 40, demands: int = 600, slots: int = 1) -> dict[str, Any]:
        """A carrier's network with a few links too full. With several slots, each pair has a busy hour."""
        network, traffic = carrier(np.random.default_rng(seed), nodes, demands, slots)
        problem = {"type": problem_type, "demands": traffic}
        return {"name": f"{subject} for {nodes} routers", "network": network, "problem": problem}

    return generate
