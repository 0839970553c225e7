"""Which vector instructions a setup records."""

import os
import platform
import subprocess
import sys

import pytest
from llvmlite import binding

from cycdr.benchmarks.run.workers import instructions
from cycdr.benchmarks.store.stored import load_results

on_x86 = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="it needs an x86 CPU")


def recorded(study, **keys):
    study.update(n=6, N=2, trials=1, **keys)
    [stored] = load_results(study.path / "out")
    return [setup.instructions for setup in stored.setups]


@on_x86
def test_a_run_with_compiled_trials_has_one_setup_with_the_widest_instructions_of_the_cpu(study):
    features = binding.get_host_cpu_features()
    names = {"avx512f": "AVX-512", "avx2": "AVX2", "avx": "AVX", "sse2": "SSE2"}
    widest = next(name for feature, name in names.items() if features[feature])
    assert recorded(study, methods=["DR", "andersonP"]) == [widest]


def test_a_run_on_numpy_records_none(study):
    assert recorded(study, engine="numpy") == [""]


@on_x86
@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "name"),
    [
        pytest.param({"NUMBA_CPU_NAME": "generic"}, "SSE2", id="generic"),
        pytest.param({"NUMBA_CPU_NAME": "skylake-avx512", "NUMBA_CPU_FEATURES": ""}, "AVX-512", id="by name"),
        pytest.param({"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "-avx2"}, "AVX", id="by feature"),
    ],
)
def test_numbas_settings_decide_and_not_the_cpu(variables, name):
    code = f"from {instructions.__name__} import vector_instructions; print(vector_instructions())"
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables, text=True).strip() == name


def test_without_numbas_private_names_they_are_unknown_with_a_notice(monkeypatch, capsys):
    monkeypatch.delattr("numba.core.registry.cpu_target")
    assert instructions.vector_instructions.__wrapped__() == ""
    assert "notice: the vector instructions are not recorded" in capsys.readouterr().err
