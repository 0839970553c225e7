"""The vector instructions that compiled code uses in this process."""

import functools
import re

from ...core.errors import notice

# Additions of eight numbers at once, as in the kernels. AVX2 differs from AVX by its wide additions of integers.
_PROBE = """
define <8 x double> @reals(<8 x double> %a, <8 x double> %b) {
  %sum = fadd <8 x double> %a, %b
  ret <8 x double> %sum
}
define <8 x i64> @integers(<8 x i64> %a, <8 x i64> %b) {
  %sum = add <8 x i64> %a, %b
  ret <8 x i64> %sum
}
"""

# The first pattern that occurs in the probe's assembly code names the instructions.
_PATTERNS = {
    "AVX-512": r"vaddpd.*zmm",
    "AVX2": r"vpaddq.*ymm",
    "AVX": r"vaddpd.*ymm",
    "SSE2": r"addpd.*xmm",
    "SVE": r"fadd\s+z\d",
    "NEON": r"fadd.*\.2d",
    "VSX": r"xvadddp",
}


@functools.cache
def vector_instructions() -> str:
    """The name of the instructions, such as "AVX2", or "" if it is unknown. This imports numba.

    The CPU's own list of features would be wrong under NUMBA_CPU_NAME, NUMBA_CPU_FEATURES or NUMBA_ENABLE_AVX. So LLVM
    compiles a probe for numba's target, and the answer is read from the result.
    """
    try:
        from numba.core.registry import cpu_target

        assembly = _assembly(*cpu_target.target_context.codegen().magic_tuple())
    except (ImportError, AttributeError, TypeError, RuntimeError) as error:  # numba may change these names
        notice(f"the vector instructions are not recorded, as this version of numba does not tell them ({error})")
        return ""
    for name, pattern in _PATTERNS.items():
        if re.search(pattern, assembly):
            return name
    return ""


def _assembly(triple: str, cpu: str, features: str) -> str:
    from llvmlite import binding

    target = binding.Target.from_triple(triple).create_target_machine(cpu=cpu, features=features)
    return target.emit_assembly(binding.parse_assembly(_PROBE))
