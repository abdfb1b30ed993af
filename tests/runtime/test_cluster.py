"""A real cluster of several nodes, on loopback."""

import sys

import pytest

import kofn
from tests.builders import kofn_command
from tests.runtime.processes import LOOPBACK, Family, assert_same_results, start_kofn, wait_until

# Runs each line of its input as Python, and answers with a line.
CLUSTER = """
import os, sys
from ray.cluster_utils import Cluster

checks = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 500, "health_check_failure_threshold": 4}
head = {"num_cpus": 1, "include_dashboard": False, "object_store_memory": 10**8, "_system_config": checks}
cluster, nodes = Cluster(initialize_head=True, head_node_args=head), []

def add(path=""):
    os.environ["PYTHONPATH"] = path
    nodes.append(cluster.add_node(num_cpus=1, object_store_memory=10**8))

def kill():
    cluster.remove_node(nodes.pop(), allow_graceful=False)

for line in sys.stdin:
    print("answer", eval(line), flush=True)
cluster.shutdown()
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Family([sys.executable, "-c", CLUSTER], tmp_path_factory.mktemp("cluster"), LOOPBACK) as family:

        def ask(line):
            print(line, file=family.head.stdin, flush=True)
            return next(text for text in family.head.stdout if text.startswith("answer")).split()[1]

        ask("add()")
        yield ask
        family.head.communicate(timeout=60)


@pytest.fixture
def joining(cluster):
    return f"executor.address={cluster('cluster.address')}"


def test_every_node_works_and_a_lost_one_changes_no_bit(cluster, joining, undisturbed, tmp_path):
    cluster("add()")
    arguments, expected = undisturbed["paper"]
    with start_kofn(*arguments, joining, "out=run", cwd=tmp_path, env=LOOPBACK) as run:
        wait_until(lambda: len(list(tmp_path.glob("run/checkpoint/*.npz"))) >= 2)
        cluster("kill()")
        run.finish()
    by_node = kofn.load_run(tmp_path / "run").info["executor"]["replications_by_node"]
    assert len(by_node) == 3
    assert min(by_node.values()) > 0
    assert_same_results(expected, tmp_path / "run")


def test_the_searches_of_a_sweep_share_the_cluster(joining, tmp_path):
    sweep = [
        "optimize",
        "-m",
        "case=pump_station",
        "search.budget=4000",
        "search.paths=2",
        "seed=range(3)",
        "report=false",
    ]
    kofn_command(*sweep, "executor=serial", "out=serial", cwd=tmp_path)
    kofn_command(*sweep, joining, "out=cluster", cwd=tmp_path, env=LOOPBACK)
    assert_same_results(tmp_path / "serial", tmp_path / "cluster")


def test_a_node_with_no_kofn_or_another_is_refused_before_any_work(cluster, joining, tmp_path):
    for name, source in [("none", "raise ModuleNotFoundError('kofn')"), ("other", "__version__ = '0.0.1'")]:
        (tmp_path / name / "kofn").mkdir(parents=True)
        (tmp_path / name / "kofn/__init__.py").write_text(source)
        cluster(f"add({str(tmp_path / name)!r})")
    errors = kofn_command("evaluate", joining, "out=run", cwd=tmp_path, env=LOOPBACK, status=1).stderr
    cluster("kill() or kill()")
    assert "has no kofn" in errors
    assert "has kofn 0.0.1" in errors
    assert not (tmp_path / "run").exists()


def test_a_wrong_token_is_a_clear_error(joining, tmp_path):
    environment = LOOPBACK | {"RAY_AUTH_TOKEN": "wrong"}
    assert "RAY_AUTH_TOKEN" in kofn_command("evaluate", joining, cwd=tmp_path, env=environment, status=1).stderr


def test_a_dead_address_is_a_clear_error(tmp_path):
    errors = kofn_command("evaluate", "executor.address=127.0.0.1:9", cwd=tmp_path, env=LOOPBACK, status=1).stderr
    assert "no Ray answers at 127.0.0.1:9" in errors
