"""A private Ray: on loopback alone, behind a token, silent to the outside, and gone afterwards."""

import contextlib
import logging
import os
import secrets
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from kofn.runtime.janitor import janitor

_CLOSED_PORT = "http://127.0.0.1:9"
_OBJECT_STORE_BYTES = 256 * 2**20  # Ray's default is a third of the memory; tables and results need little


def _set(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


@contextlib.contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set these variables, and afterwards undo that and whatever Ray set for itself."""
    before = dict(os.environ)
    try:
        _set(values)
        yield
    finally:
        _set(dict.fromkeys(os.environ) | before)


@contextlib.contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextlib.contextmanager
def signals_deferred() -> Iterator[None]:
    """Ray leaves processes behind when interrupted while it starts or stops. It also takes SIGTERM for itself."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, lambda number, _: received.append(number)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])


def reread_credentials() -> None:
    """Ray reads its token and its mode once in a process."""
    raylet = import_module("ray._raylet")
    raylet.Config.initialize("")
    raylet.AuthenticationTokenLoader.instance().reset_cache()


def _private_environment(token: str) -> dict[str, str | None]:
    proxies = {"http_proxy": _CLOSED_PORT, "https_proxy": _CLOSED_PORT, "no_proxy": "127.0.0.1,localhost"}
    return {
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": token,
        "RAY_AUTH_TOKEN_PATH": None,
        "RAY_ADDRESS": None,
        "RAY_worker_niceness": "0",  # by default the workers give way to any other busy process
        # Nobody reads a private Ray's metrics, and gathering them takes processor time from the replications.
        "RAY_enable_metrics_collection": "0",
        "RAY_task_events_report_interval_ms": "0",
        "RAY_enable_timeline": "0",
        "RAY_event_stats": "0",
        # A second fence: a request to a cloud's metadata service ends at a closed port of this machine.
        **proxies,
        **{name.upper(): value for name, value in proxies.items()},
    }


@contextlib.contextmanager
def embedded_ray(cpus: int | None) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(environment({}))
        import ray
        from ray._private import node, ray_constants, worker

        stack.callback(reread_credentials)
        stack.enter_context(environment(_private_environment(secrets.token_hex(32))))
        # These two were read from the environment when Ray was imported.
        stack.enter_context(replaced(ray_constants, "ENABLE_RAY_CLUSTER", False))
        stack.enter_context(replaced(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        # Even when "off", the dashboard's process starts, and it is the one that asks for cloud metadata.
        for service in ("start_api_server", "start_monitor", "start_log_monitor"):
            stack.enter_context(replaced(node.Node, service, lambda *_, **__: None))
        stack.enter_context(replaced(worker.logger, "disabled", True))
        # Ray's sockets go here, and their paths must stay under about 100 bytes.
        short = tempfile.gettempdir() if len(tempfile.gettempdir()) < 24 else "/tmp"
        folder = tempfile.mkdtemp(prefix="kofn-", dir=short)
        mark = stack.enter_context(janitor(folder))
        try:
            with signals_deferred(), environment(mark):
                reread_credentials()
                ray.init(
                    address="local",
                    num_cpus=cpus,
                    num_gpus=0,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    object_store_memory=_OBJECT_STORE_BYTES,
                    _temp_dir=folder,
                )
            yield
        finally:
            with signals_deferred():
                ray.shutdown()
