"""Joining a running Ray, and making sure that its nodes will all compute the same."""

import contextlib
import logging
import socket
from collections.abc import Iterator
from typing import Any

import kofn
from kofn.errors import RunError, printable
from kofn.fingerprint import fingerprint
from kofn.runtime.embedded import reread_credentials, signals_deferred

_CONNECT_SECONDS = 5


def _check_reachable(address: str) -> None:
    """Ray itself tries a dead address for many minutes."""
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
    except (OSError, ValueError, OverflowError) as error:
        raise RunError(printable(f"executor.address: no Ray answers at {address}: {error}")) from None


@contextlib.contextmanager
def joined_ray(address: str) -> Iterator[None]:
    import ray
    from ray._private.services import canonicalize_bootstrap_address

    try:
        _check_reachable((canonicalize_bootstrap_address(address) or address) if address == "auto" else address)
        with signals_deferred():
            reread_credentials()
            ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except (ConnectionError, ValueError, ray.exceptions.RayError) as error:
        ray.shutdown()
        advice = "If it wants a token, set RAY_AUTH_MODE=token and RAY_AUTH_TOKEN as on the cluster."
        raise RunError(printable(f"executor.address: cannot join the Ray at {address}: {error}\n{advice}")) from None
    try:
        yield
    finally:
        with signals_deferred():
            ray.shutdown()


def prepare_nodes() -> None:
    """Check every node's kofn, and have each node that has cores load the kernel, compiling it if need be."""
    import ray
    from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

    def inspect_node(expected: str, has_cores: bool) -> str | None:
        """Nested, so that it travels as code and can run where kofn is missing."""
        try:
            from kofn import __version__
        except ImportError:
            return "has no kofn"
        try:
            from kofn.fingerprint import fingerprint as their_fingerprint

            found = f"{__version__} ({their_fingerprint()})"
        except ImportError:
            found = __version__
        if found != expected:
            return f"has kofn {found}"
        if has_cores:
            from kofn.simulation.batch import load_kernel

            load_kernel()
        return None

    expected, task = f"{kofn.__version__} ({fingerprint()})", ray.remote(num_cpus=0)(inspect_node)
    checks: list[tuple[dict[str, Any], Any]] = []
    for node in filter(lambda node: node["Alive"], ray.nodes()):
        there = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
        checks.append((node, task.options(scheduling_strategy=there).remote(expected, "CPU" in node["Resources"])))
    problems = []
    for node, check in checks:
        try:
            problem = ray.get(check)
        except ray.exceptions.RayTaskError as error:
            problem = f"cannot run kofn: {error.cause!r}"
        except ray.exceptions.RayError:
            continue  # it has left the cluster
        if problem:
            problems.append(f"the node {node['NodeManagerAddress']} ({node['NodeID'][:8]}) {problem}")
    if problems:
        raise RunError(printable(f"{'; '.join(problems)}. Install kofn {expected} on every node"))
