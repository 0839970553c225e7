"""Running a stored trial again, for its solution."""

from typing import Any

import numpy as np

from cycdr.solvers import Result
from cycdr.solvers.engines import attempted
from cycdr.solvers.methods import Method
from cycdr.solvers.solve import run_to_end

from ..core.records import MethodSpec, Trial
from ..problems.instance import Instance
from .setting import Setting


def solve_again(
    trial: Trial, spec: MethodSpec, method: Method, instance: Instance, engine: str, case: tuple[Any, ...]
) -> Result:
    """`engine` is what the config asks for, and `case` is `ProblemSpec.case(trial)`."""
    setting = Setting(trial, spec, method, instance, case)

    def attempt(engine: str) -> Result:
        with np.errstate(all="ignore"), setting.seeded():  # the status reports a NaN or an overflow
            return run_to_end(setting.prepare(engine), setting.rule(), trial.eps, trial.max_iter)

    return attempted(attempt, engine, method, lambda why: None)  # the stored row's note says why
