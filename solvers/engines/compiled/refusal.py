"""The error that says why a method cannot run compiled."""

FOR_DRAWS = (
    "Numbers that are drawn once, before the first step, can be compiled, but new draws in each step cannot. To visit "
    "the sets at random, give cycP or cycDR an order, such as random"
)


class NotCompiled(ValueError):
    """`cause` completes "it cannot be compiled:". It suggests a rewrite that compiles, if there is one."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"the method cannot be compiled: {self.cause}. With engine auto it runs on NumPy"
