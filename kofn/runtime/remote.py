"""What runs in Ray's workers. It imports little, since every worker pays for that."""

import time
from typing import Any

from kofn.errors import RunError
from kofn.fingerprint import fingerprint


def check_fingerprint(expected: str) -> None:
    """Guards against a node that joined after the cluster was checked."""
    if fingerprint() != expected:
        import socket

        raise RunError(f"the node {socket.gethostname()} has a different kofn; install the same one on every node")


def replicate(expected: str, pieces: list[tuple[int, Any]], *tables: Any) -> tuple[list[Any], float, str]:
    """Run each (number of its tables, batch). Returns results or errors, the kernel's seconds, and this node."""
    import ray

    check_fingerprint(expected)
    from kofn.simulation.batch import load_kernel, run_batch

    load_kernel()
    results: list[Any] = []
    started = time.thread_time()
    for number, batch in pieces:
        try:
            results.append(run_batch(tables[number], batch))
        except Exception as error:  # one job's failure must not take the others in this task with it
            results.append(RunError(f"a batch of replications failed: {error!r}"))
    return results, time.thread_time() - started, ray.get_runtime_context().get_node_id()


def actor_class(kind: type, expected: str) -> type:
    """`kind` under its own name, which Ray shows for the process, but checked before it starts."""

    def initialise(self: object) -> None:
        check_fingerprint(expected)
        kind.__init__(self)  # type: ignore[misc]

    return type(kind.__name__, (kind,), {"__init__": initialise})
