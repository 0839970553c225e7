"""A timeout that was spent off the CPU is told from a real one and is repeated, also if the solve was killed."""

import math
import random
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.run import messages
from cycdr.benchmarks.run.workers import guard, worker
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

    A pause is a stall that happens once. The machine stands in for the child process too, and kills a solve that is
    silent until its limit.
    """

    def __init__(self):
        self.wall = self.cpu = 0.0
        self.costs = {}
        self.stalls = {}
        self.pauses = {}
        self.solves = 0

    def call(self, function, limit):
        self.solves += limit < math.inf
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
        self.wall += self.costs[sets] + self.stalls.get((sets, number), 0) + self.pauses.pop((sets, number), 0)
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
    monkeypatch.setattr(worker, "_disturbed_twice", set())
    monkeypatch.setattr(
        clock, "time", SimpleNamespace(perf_counter=lambda: machine.wall, thread_time=lambda: machine.cpu)
    )
    return machine


def timeouts(study):
    """The stored grid, and its rows that timed out, by their N."""
    [stored] = load_results(study.path / "out")
    return stored, {row.identity.sets: row for row in stored.rows if row.status == "timeout"}


def draw(seed):
    """The N of three slow solves and of four that are held up, the cost of a step, and the seconds that steps lose."""
    rng = random.Random(seed)
    sets = rng.sample(SETS, len(SETS))
    slow = sets[:3]
    held_up = sets[3:7]
    # A slow solve needs more than its limit. Any other needs under four fifths of it.
    costs = {N: rng.uniform(0.1, 0.79) * LIMIT / STEPS for N in sets}
    costs |= {N: rng.uniform(1.01, 2) * LIMIT / STEPS for N in slow}
    costs[slow[0]] = 2 * LIMIT
    losses = {}
    for N in held_up:
        # The solve ends just past its limit, or so late that it is killed. An early step may lose most of that time.
        lost = LIMIT - STEPS * costs[N] + rng.choice([0.5, 2.5, 100])
        early = rng.choice([0, 0.9]) * lost
        losses |= {(N, rng.randrange(STEPS - 1)): early, (N, STEPS - 1): lost - early}
    losses[held_up[0], STEPS - 1] += 100
    return slow, held_up, costs, losses


@pytest.mark.parametrize("seed", range(12))
def test_a_pause_makes_no_timeout_and_only_the_paused_solves_run_twice(study, machine, seed):
    slow, paused, machine.costs, losses = draw(seed)
    for N in paused:
        machine.pauses[N, 1 + seed % (STEPS - 1)] = sum(lost for (sets, _), lost in losses.items() if sets == N)

    study.update(timeout=LIMIT, **KEYS)
    stored, rows = timeouts(study)
    assert set(rows) == set(slow)
    assert not any(map(stored.is_disturbed, stored.rows))
    assert machine.solves == len(SETS) + len(paused)


@pytest.mark.parametrize("seed", range(12))
def test_retime_repeats_just_the_timeouts_that_were_spent_off_the_cpu(study, machine, capsys, seed):
    slow, stalled, machine.costs, machine.stalls = draw(seed)

    study.update(timeout=LIMIT, **KEYS)
    stored, rows = timeouts(study)
    assert set(rows) == {*slow, *stalled}
    assert machine.solves == len(SETS) + 1  # a cause that lasts costs a single second try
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
