"""Calling HiGHS, in this process or in one of its own."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from lleap.arrays import Floats
from lleap.execution.workers.helpers import interrupts_blocked, serve
from lleap.model.errors import ModelError

OPTIMAL, OUT_OF_TIME, INFEASIBLE, UNBOUNDED = range(4)

_HELPER = "import sys; sys.path[:] = sys.argv[2:]; from lleap.studies.plan.solver import answer; answer(sys.argv[1])"


class Solved(NamedTuple):
    """The solver's result. `status` is SciPy's, and `gap` the share by which a mixed-integer optimum may be lower."""

    status: int
    message: str
    values: Floats | None = None
    gap: float = 0.0


def highs(costs: Floats, rows: Any, bounds: Any, wholes: Any, seconds: float) -> Solved:
    from scipy.optimize import Bounds, milp

    found = milp(costs, constraints=rows, bounds=Bounds(*bounds), integrality=wholes, options={"time_limit": seconds})
    is_usable = found.status == OPTIMAL or (found.status == OUT_OF_TIME and wholes.any())
    return Solved(found.status, found.message, found.x if is_usable else None, found.mip_gap or 0.0)


def highs_in_subprocess(given: tuple[Any, ...], should_stop: Callable[[], bool]) -> Solved:
    """The search for whole numbers cannot be interrupted, and may print. So it gets a process of its own.

    That is not one of `multiprocessing`, whose daemons, such as the workers of a `Pool`, may start none.
    """
    command, pipe = [sys.executable, "-P", "-c", _HELPER, str(os.getpid()), *map(str, sys.path)], subprocess.PIPE
    with interrupts_blocked():
        helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
    with helper, ThreadPoolExecutor(1) as thread:
        try:
            talk = thread.submit(helper.communicate, pickle.dumps(given))
            while not wait([talk], 0.1).done:
                if should_stop():
                    return Solved(OUT_OF_TIME, "It was stopped.")
        finally:
            helper.kill()
    reply, complaints = talk.result()
    if helper.returncode:
        reason = (complaints.decode(errors="replace").strip().splitlines() or ["it was killed"])[-1].rstrip(".")
        raise ModelError(f"The solver's process failed: {reason}. Plan in longer periods, or without exact lots.")
    solved: Solved = pickle.loads(reply)
    return solved


def answer(parent: str) -> None:
    """The work of that process."""
    serve(int(parent))
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        pickle.dump(highs(*pickle.load(sys.stdin.buffer)), reply)
