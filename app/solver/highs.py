"""The process in which HiGHS runs. It is started as a script, and knows nothing of the package.

It reads pickled problems, and writes (work so far, bound, better solution or None) as it goes, then
None. HiGHS calls back at fixed points of its search, so counting the calls repeats where a time
limit would not.
"""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}


def solve(problem: dict[str, Any], send: Callable[[object], None]) -> None:
    """The largest set of vertices with at most one in each row."""
    offsets, members, start = problem["offsets"], problem["members"], problem["start"]
    n, rows = len(start), len(offsets) - 1
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.addVars(n, np.zeros(n), np.ones(n))
    columns = np.arange(n, dtype=np.int32)
    highs.changeColsCost(n, columns, np.full(n, -1.0))
    highs.changeColsIntegrality(n, columns, np.ones(n, np.uint8))
    limits = np.full(rows, -np.inf), np.ones(rows)
    highs.addRows(rows, *limits, len(members), offsets[:-1], members, np.ones(len(members)))
    highs.setSolution(n, columns, start.astype(float))
    spent, bound = 0, float(n)

    def on_step(event: Any) -> None:
        nonlocal spent, bound
        spent += problem["node_work" if event.data_out.mip_node_count else "root_work"]
        if -event.data_out.mip_dual_bound < bound:
            bound = -event.data_out.mip_dual_bound
            send((spent, bound, None))
        event.data_in.user_interrupt = spent >= problem["limit"]

    def on_solution(event: Any) -> None:
        send((spent, bound, np.asarray(event.data_out.mip_solution) > 0.5))

    highs.cbMipInterrupt.subscribe(on_step)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        solution = np.asarray(highs.getSolution().col_value) > 0.5
        send((spent, -highs.getInfo().mip_dual_bound, solution))
    else:
        send((spent, bound, None))
    send(None)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints stays out of the replies
    problems: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def listen() -> None:
        """The pipe closes however the parent ends, and then so does this process."""
        try:
            while True:
                problems.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def send(reply: object) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        solve(problems.get(), send)


if __name__ == "__main__":
    main()
