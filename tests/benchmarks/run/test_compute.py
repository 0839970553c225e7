from cycdr.benchmarks.core.machine import Machine
from cycdr.benchmarks.run import compute


def test_different_machines_never_share_a_name():
    one, other, known = Machine("node", "A", 2, "Linux", 8), Machine("node", "B", 2, "Linux", 8), {}
    names = [compute._distinct(machine, known).name for machine in (one, other, one, other)]
    assert names == ["node", f"node-{other.tag}"] * 2
