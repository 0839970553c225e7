"""A timeout that was spent off the CPU is told from a real one, and --retime repeats it, also if it was killed."""

import math
import random
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.run import messages
from cycdr.benchmarks.run.workers import guard
from cycdr.benchmarks.store.stored import load_results
from cycdr.benchmarks.trial import clock
from cycdr.solvers.engines.numpy_engine import SchemeRun

LIMIT = 20
STEPS = 4
SETS = range(2, 10)
KEYS = {"n": 6, "N": list(SETS), "trials": 1, "eps": 0, "max_iter": STEPS, "engine": "numpy", "methods": "cycP"}


class Killed(BaseException):
    """Ends a solve, which cannot catch it."""


class Machine:
    """A step on N sets takes costs[N] seconds of CPU time, and step i of a run also loses stalls[N, i] seconds.

    It stands in for the child process too, and kills a solve that is silent until its limit.
    """

    def __init__(self):
        self.wall = self.cpu = 0.0
        self.costs = {}
        self.stalls = {}

    def call(self, function, limit):
        self.limit = limit
        self.origin = SimpleNamespace(wall=math.inf, cpu=math.inf)
        try:
            return function(self.heartbeat)
        except Killed:
            raise guard.HeartbeatTimeout(self.wall - self.origin.wall, self.cpu - self.origin.cpu) from None

    def heartbeat(self, used, used_cpu):
        self.origin = SimpleNamespace(wall=self.wall - used, cpu=self.cpu - used_cpu)

    def step(self, sets, number):
        self.cpu += self.costs[sets]
        self.wall += self.costs[sets] + self.stalls.get((sets, number), 0)
        if self.wall - self.origin.wall > self.limit:
            raise Killed


@pytest.fixture
def machine(monkeypatch):
    machine = Machine()
    advance = SchemeRun.advance

    def step(run, eps, limit):
        before = run.projections
        result = advance(run, eps, 1)
        sets = run.projections - before
        machine.step(sets, number=before // sets)
        return result

    monkeypatch.setattr(SchemeRun, "advance", step)
    monkeypatch.setattr(guard, "call", machine.call)
    monkeypatch.setattr(
        clock, "time", SimpleNamespace(perf_counter=lambda: machine.wall, thread_time=lambda: machine.cpu)
    )
    return machine


def timeouts(study):
    """The stored grid, and its rows that timed out, by their N."""
    [stored] = load_results(study.path / "out")
    return stored, {row.identity.sets: row for row in stored.rows if row.status == "timeout"}


@pytest.mark.parametrize("seed", range(12))
def test_retime_repeats_just_the_timeouts_that_were_spent_off_the_cpu(study, machine, capsys, seed):
    rng = random.Random(seed)
    sets = rng.sample(SETS, len(SETS))
    slow, stalled = sets[:3], sets[3:7]
    # A slow solve needs more than its limit. Any other needs under four fifths of it.
    machine.costs = {N: rng.uniform(0.1, 0.79) * LIMIT / STEPS for N in sets}
    machine.costs |= {N: rng.uniform(1.01, 2) * LIMIT / STEPS for N in slow}
    machine.costs[slow[0]] = 2 * LIMIT
    for N in stalled:
        # The solve ends just past its limit, or so late that it is killed. An early step may lose most of that time.
        lost = LIMIT - STEPS * machine.costs[N] + rng.choice([0.5, 2.5, 100])
        early = rng.choice([0, 0.9]) * lost
        machine.stalls |= {(N, rng.randrange(STEPS - 1)): early, (N, STEPS - 1): lost - early}
    machine.stalls[stalled[0], STEPS - 1] += 100

    study.update(timeout=LIMIT, **KEYS)
    stored, rows = timeouts(study)
    assert set(rows) == {*slow, *stalled}
    assert rows[slow[0]].iterations is None and rows[stalled[0]].iterations is None  # both were killed
    assert {N for N, row in rows.items() if stored.is_disturbed(row)} == set(stalled)
    messages.disturbed_times([stored])
    assert "warning: 4 timeouts of cycP are disturbed" in capsys.readouterr().err

    machine.stalls = {}
    assert study.update(timeout=LIMIT, retime=True, **KEYS) == (4, 4)
    stored, retimed = timeouts(study)
    assert retimed == {N: rows[N] for N in slow}
    messages.disturbed_times([stored])
    assert "disturbed" not in capsys.readouterr().err
