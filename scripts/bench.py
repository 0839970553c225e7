"""Time one iteration of our compiled code against peers, vectorised NumPy and the memory limit (`make bench`).

Everything runs in this process, on the same instances, and on one thread unless it says otherwise. Contenders take
turns, and each figure is a median over the rounds.
"""

import argparse
import functools
import statistics
import time
from typing import NamedTuple

import cases
import contenders as of
import numpy as np
from cases import Case, built_in
from contenders import Contender, ours
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from cycdr.benchmarks.core.machine import this_machine
from cycdr.benchmarks.run.workers.instructions import vector_instructions
from cycdr.configs.my_method import overshoot
from cycdr.solvers.arrays import Array
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS


class Rival(NamedTuple):
    contender: Contender
    cost: bool = False  # whether the ratio is our time over theirs, and not theirs over ours
    same_iterates: bool = True


class Race(NamedTuple):
    cases: list[Case]
    ours: Contender
    rivals: dict[str, Rival]
    iterations: int | None = None  # a fixed number, where the work falls as the run converges


DR, CYCDR, CYCP = METHODS["DR"], METHODS["cycDR"], METHODS["cycP"]
BALLS = built_in("ball")
LIMIT = {"np.add(X, C, out=X)": Rival(of.memory_limit, cost=True, same_iterates=False)}
RACES = {
    "DR": Race(
        BALLS,
        ours(DR),
        {
            "pyproximal": Rival(of.ppxa),
            "pyproximal, no stop test": Rival(functools.partial(of.ppxa, tol=None)),
            "vectorised NumPy": Rival(of.numpy_dr),
            **LIMIT,
        },
    ),
    "cycDR": Race(BALLS, ours(CYCDR), {"SupPy": Rival(of.suppy), "vectorised NumPy": Rival(of.numpy_cycdr)}),
    "a user's cycDR": Race(
        BALLS,
        ours(of.users_cycdr),
        {"cycDR": Rival(ours(CYCDR), cost=True), "itself on NumPy": Rival(ours(of.users_cycdr, 1, "numpy"))},
    ),
    "a user's cycP": Race(
        built_in("sphere"), ours(functools.partial(overshoot, factor=1.0)), {"cycP": Rival(ours(CYCP), cost=True)}, 20
    ),
    "cycP on slabs": Race(built_in("slab"), ours(CYCP), {"SupPy": Rival(of.suppy_slabs)}, iterations=20),
    **{
        f"{name} on slabs, to a violation (a whole run)": Race(
            built_in("slab", [(50, 50), *cases.SIZES[:2]]),
            of.to_violation(METHODS[name], checked=True),
            {"the step rule": Rival(of.to_violation(METHODS[name], checked=False), cost=True)},
            iterations=1,
        )
        for name in ("cycP", "DR")
    },
    "cycP on sparse rows": Race(
        [cases.tomography],
        ours(CYCP),
        {
            "pyamg": Rival(of.pyamg, cost=True),
            "a tenth of the rows": Rival(lambda *_: ours(CYCP)(*cases.tomography(18)), cost=True, same_iterates=False),
        },
    ),
    "cycDR on sparse rows": Race(
        [cases.tomography], ours(CYCDR), {"cycP": Rival(ours(CYCP), cost=True, same_iterates=False)}
    ),
    "DR, 2 threads": Race(BALLS, ours(DR, 2), {"1 thread": Rival(ours(DR)), **LIMIT}),
    **{
        f"{name}, 2 threads": Race(BALLS, ours(METHODS[name], 2), {"1 thread": Rival(ours(METHODS[name]))})
        for name in ("avgDR", "avgP")
    },
}


def check(race: Race, pack: Pack, x0: Array) -> None:
    for count in (1, 2, 3, 10):
        expected = race.ours(pack, x0)(count)()
        for name, rival in race.rivals.items():
            if rival.same_iterates and not np.allclose(rival.contender(pack, x0)(count)(), expected, 0, 1e-9):
                raise SystemExit(f"{name} and ours differ after {count} iterations")


def seconds_per_iteration(contender: Contender, pack: Pack, x0: Array, count: int) -> float:
    iterate = contender(pack, x0)
    begun = time.perf_counter()
    iterate(count)
    return (time.perf_counter() - begun) / count


def run(race: Race, pack: Pack, x0: Array, rounds: int) -> list[list[str]]:
    check(race, pack, x0)
    everyone = {"ours": race.ours} | {name: rival.contender for name, rival in race.rivals.items()}
    # About 0.1 s each, and enough iterations for a first one that sets up to be lost among them.
    counts = {name: max(20, int(0.1 / seconds_per_iteration(each, pack, x0, 10))) for name, each in everyone.items()}
    times: dict[str, list[float]] = {name: [] for name in everyone}
    for _ in range(rounds):
        for name, each in everyone.items():
            times[name].append(seconds_per_iteration(each, pack, x0, race.iterations or counts[name]))
    lines = []
    for name, rival in race.rivals.items():
        pairs = zip(times["ours"], times[name], strict=True)
        ratios = [mine / theirs if rival.cost else theirs / mine for mine, theirs in pairs]
        verdict = f"{statistics.median(ratios):.3g} times as {'long' if rival.cost else 'fast'}"
        micro = (f"{statistics.median(times[who]) * 1e6:,.1f}" for who in ("ours", name))
        lines.append([name, str(pack.dim), str(len(pack)), *micro, verdict, f"{min(ratios):.3g} to {max(ratios):.3g}"])
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--only", default="", help="run only the methods whose line has this text")
    args, lines = parser.parse_args(), []
    for method, race in RACES.items():
        if args.only in method:
            found = [line for case in race.cases for line in run(race, *case(), args.rounds)]
            lines += [[method, *line] for line in sorted(found, key=lambda line: line[0])]
    instructions = vector_instructions() or "unknown vector instructions"
    print(f"One iteration on {this_machine()}, with {instructions}. Iterates of one method agree to 1e-9.\n")
    headers = ["method", "against", "n", "N", "ours (us)", "theirs (us)", "ours is", f"range of {args.rounds} rounds"]
    print(tabulate(lines, headers, "github", disable_numparse=True))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
