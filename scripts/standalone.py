"""Section 5 of Borwein and Tam's "A Cyclic Douglas-Rachford Iteration Scheme" (arXiv:1303.1859), on NumPy alone.

The stated protocol follows the paper's text. The reconstructed protocol is our inference from its Tables 1-4, which
are only compared against. We have not seen the authors' code, and no theorem is affected. See docs/protocols.md.
"""

import argparse
import csv
import functools
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy import ndarray

PUBLISHED = Path(__file__).resolve().parent.parent / "benchmarks/published/borwein_tam.csv"
FEW_CELLS = [("100", "10"), ("100", "20"), ("1000", "10")]  # (n, N), in Tables 1 and 3
Map = Callable[[ndarray], ndarray]
Cell = dict[str, str]  # a line of PUBLISHED, or of our own results


def norm(x: ndarray) -> float:
    """The Euclidean norm, summed from left to right as NumPy did in 2013."""
    return np.sqrt((x * x).cumsum()[-1])


def project(x: ndarray, c: ndarray, r: float, problem: str, protocol: str) -> ndarray:
    """Send x to the ball or sphere with centre c and radius r. Only the stated protocol gives the nearest point."""
    if problem == "ball" and norm(x - c) <= r:
        return x
    u = x - c if protocol == "stated" else x / r - c  # THE LINE in which the two protocols' iterations differ
    return c + r * (u / norm(u))


def instance(cell: Cell, protocol: str, seed: int, trial: int) -> tuple[list[Map], ndarray]:
    """The maps onto N random sets that contain the origin, and a starting point. These are the draws of `cycdr run`."""
    n, N = (int(cell[size]) for size in ("n", "N"))
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(cell["problem"] == "ball"), n, N, trial)))
    x0 = rng.uniform(-10, 10, n)
    centres = rng.uniform(-5, 5, (N, n))
    radii = np.sqrt((centres * centres).sum(axis=1))  # summed in another order than `norm`, or roundings would cancel
    if cell["problem"] == "ball":
        radii += rng.uniform(0, 0.1, N)
    onto = functools.partial(project, problem=cell["problem"], protocol=protocol)
    return [functools.partial(onto, c=c, r=r) for c, r in zip(centres, radii, strict=True)], x0


def douglas_rachford(P_A: Map, P_B: Map, x: ndarray) -> ndarray:
    """T_{A,B} x = (x + R_B R_A x) / 2, where R = 2 P - I."""
    y = 2 * P_A(x) - x
    return (x + (2 * P_B(y) - y)) / 2


def iterate(pairs: list[tuple[Map, Map]], x: ndarray, eps: float) -> tuple[ndarray, int]:
    """Apply T for each pair in turn, until that moves x by less than eps. Return x and the number of iterations."""
    for iteration in range(1, 1001):
        previous = x
        for P_A, P_B in pairs:
            x = douglas_rachford(P_A, P_B, x)
        if norm(x - previous) < eps:
            return x, iteration
    return x, 1000


def error(P: list[Map], z: ndarray) -> float:
    """The paper's error: the sum over i >= 2 of |P_1 z - P_i z|^2."""
    first = P[0](z)
    return sum(norm(first - P_i(z)) ** 2 for P_i in P[1:])


def cyclic_dr(P: list[Map], x0: ndarray, eps: float, protocol: str) -> tuple[int, float]:
    """cycDR: iterate T_{N,1} ... T_{2,3} T_{1,2}. Return the number of iterations and the error."""
    x, iterations = iterate([(P[i], P[(i + 1) % len(P)]) for i in range(len(P))], x0, eps)
    return iterations, error(P, x if protocol == "stated" else P[0](x))


def product_dr(P: list[Map], x0: ndarray, eps: float, protocol: str) -> tuple[int, float]:
    """DR: iterate T_{C,D} on N copies of x0, where C is the product of the sets and D is the diagonal."""

    def P_C(X: ndarray) -> ndarray:
        return np.array([P_i(block) for P_i, block in zip(P, X, strict=True)])

    def P_D(X: ndarray) -> ndarray:
        return np.tile(X.mean(axis=0), (len(P), 1))

    X, iterations = iterate([(P_C, P_D)], np.tile(x0, (len(P), 1)), eps)
    return iterations, error(P, X.mean(axis=0)) if protocol == "stated" else error([P_C, P_D], P_C(X))


def run_cell(paper: Cell, protocol: str, seed: int) -> Cell:
    """Run ten trials of a published cell. Return that cell with our means and maxima in place of the paper's."""
    method = cyclic_dr if paper["method"] == "cycDR" else product_dr
    trials = []
    for trial in range(10):
        P, x0 = instance(paper, protocol, seed=seed, trial=trial)
        start = time.perf_counter()
        iterations, last_error = method(P, x0, eps=float(paper["eps"]), protocol=protocol)
        trials.append({"iterations": iterations, "time": time.perf_counter() - start, "error": last_error})
    ours = paper | {"protocol": protocol}
    for measure in ("iterations", "time", "error"):
        values = [trial[measure] for trial in trials]
        ours |= {f"{measure}_mean": f"{np.mean(values):g}", f"{measure}_max": f"{max(values):g}"}
    return ours


def print_rounding_evidence(published: list[Cell], results: list[Cell]) -> None:
    """Compare the published values that only rounding decides with ours. Both lists have the same cells."""
    problem, method, eps, N = (np.array([cell[key] for cell in published]) for key in ("problem", "method", "eps", "N"))
    theirs, ours = (np.array([float(cell["error_mean"]) for cell in side]) for side in (published, results))
    agrees = (theirs / 3 <= ours) & (ours <= theirs * 3)
    for name, sets in (("cycDR", "sphere"), ("DR", "ball")):
        tiny = (method == name) & (problem == sets) & (theirs <= 1e-20)
        print(f"{name} on {sets}s, mean errors up to 1e-20: {sum(tiny & agrees)} of {sum(tiny)} within a factor of 3")
    balls = (method == "cycDR") & (problem == "ball")
    for tolerance in ("1e-3", "1e-6"):
        counts = [sum(balls & (eps == tolerance) & (errors > 0)) for errors in (theirs, ours)]
        print(f"cycDR on balls, eps {tolerance}, cells whose error is not 0: paper {counts[0]}, ours {counts[1]}")
    large = balls & (eps == "1e-6") & (N.astype(int) >= 500)
    means = [np.mean([float(cell["iterations_mean"]) for cell in side], where=large) for side in (published, results)]
    print(f"cycDR on balls, eps 1e-6, N from 500, mean iterations: paper {means[0]:.2f}, ours {means[1]:.2f}")


def is_writable(file: Path) -> bool:
    if os.path.exists(file):
        return not file.is_dir() and os.access(file, os.W_OK)
    return os.path.isdir(file.parent) and os.access(file.parent, os.W_OK)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, metavar="K", help="the seed of the instances (default: 0)")
    parser.add_argument("--all", action="store_true", help="reconstruct all of cycDR, and DR on balls up to N = 100")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write our means and maxima to this file")
    args = parser.parse_args()
    if args.seed < 0:
        parser.error("the seed must not be negative")
    if args.csv and not is_writable(args.csv):
        parser.error(f"cannot write {args.csv}: name a writable file in a folder that exists")
    if not PUBLISHED.exists():
        parser.error("the paper's values are in benchmarks/published/borwein_tam.csv: run this in a clone of cycdr")
    return args


def main(args: argparse.Namespace) -> None:
    cells = list(csv.DictReader(PUBLISHED.read_text(encoding="utf-8").splitlines()))
    if args.all:
        cells = [c for c in cells if c["method"] == "cycDR" or (c["problem"] == "ball" and int(c["N"]) <= 100)]
    else:
        cells = [c for c in cells if c["eps"] == "1e-3" and (c["n"], c["N"]) in FEW_CELLS]
    protocols = ["reconstructed"] if args.all else ["reconstructed", "stated"]
    print(f"Mean iterations and mean error of ten trials, seed {args.seed}. Paper: Borwein and Tam, arXiv:1303.1859.")
    print("problem   eps     n     N  method" + "".join(f"{name:>20}" for name in ["paper", *protocols]))
    results = []
    for paper in cells:
        ours = [run_cell(paper, protocol, args.seed) for protocol in protocols]
        means = [f"{float(cell['iterations_mean']):10.1f}{float(cell['error_mean']):10.2e}" for cell in [paper, *ours]]
        print("{problem:7}{eps:>6}{n:>6}{N:>6}  {method:6}".format_map(paper) + "".join(means), flush=True)
        results += ours
    if args.all:
        print_rounding_evidence(cells, results)
    if args.csv:
        lines = [",".join(results[0]), *(",".join(cell.values()) for cell in results)]
        args.csv.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    arguments = parse_arguments()
    try:
        main(arguments)
    except BrokenPipeError:  # as under `| head`
        if arguments.csv:
            print(f"{arguments.csv} was not written, as the output was closed before the end", file=sys.stderr)
        os._exit(1 if arguments.csv else 0)  # a normal exit would try to print the rest again
