"""What a worker is asked to measure."""

from typing import Any, NamedTuple

from ..core.records import MethodSpec, Row, Trial


class Job(NamedTuple):
    """One run of a method on an instance. Its trials differ in eps alone, and the largest comes first."""

    trials: list[Trial]
    method: MethodSpec
    engine: str  # the engine that the config asks for
    expected: str  # the engine that will run, as far as is known without the instance
    timeout: float | None
    curves: bool = False
    case: tuple[Any, ...] = ()  # the seed of the method's own random numbers: see `ProblemSpec.case`

    @property
    def work(self) -> int:
        """The cost of an iteration, in units of an array entry in compiled code. A file's size is a guess."""
        n, N = self.trials[0].dim or 100, self.trials[0].sets or 100
        return N * (n + 100 if self.expected == "numba" else 10 * n + 20_000)

    def for_each_trial(self) -> list["Job"]:
        return [self._replace(trials=[trial]) for trial in self.trials]

    def without_result(self, trial: Trial, status: str, machine: str, note: str, **more: Any) -> Row:
        """The row of a trial that failed or was killed. `more` are further fields of the row."""
        threads = self.method.threads if self.expected == "numba" else 1
        return Row(trial, self.expected, threads, status, machine, note=note[:400], **more)
