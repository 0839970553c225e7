"""The kernels sum in one order on every CPU, so counts of iterations do not depend on it."""

import os
import subprocess
import sys

import pytest
from llvmlite import binding

RUNS = """
import numpy as np
from numba.core.registry import cpu_target
from cycdr.benchmarks import instance
from cycdr.solvers import solve

print(cpu_target.target_context.codegen().magic_tuple()[1:])
for problem in ("ball", "sphere", "slab"):
    case = instance(problem, 37, 23)
    for method in ("DR", "cycDR", "cycP"):
        result = solve(case.sets, case.x0, method, 1e-9, engine="numba", history=True)
        print(result.x.tobytes().hex(), result.steps.tobytes().hex())
"""


@pytest.mark.skipif(not binding.get_host_cpu_features().get("avx2"), reason="it needs an x86 CPU with AVX2")
@pytest.mark.slow
def test_this_cpus_own_instructions_give_the_iterates_of_plain_avx2_bit_for_bit():
    plain = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    ours, theirs = (
        subprocess.check_output([sys.executable, "-c", RUNS], env=os.environ | choice, text=True).splitlines()
        for choice in ({}, plain)
    )
    assert ours[0] != theirs[0] == "('haswell', '+avx2,+fma')"
    assert len(ours) == 10
    assert ours[1:] == theirs[1:]
