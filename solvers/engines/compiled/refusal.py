"""The error that says why a method cannot run compiled."""

FOR_DRAWS = (
    "Numbers that are drawn once, before the first step, can be compiled, but no spelling of new draws in each step "
    "can. To visit the sets at random, give cycP or cycDR an order, such as random"
)


class NotCompiled(ValueError):
    """`cause` completes "it cannot be compiled:". It names a spelling that compiles, or says that there is none."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"the method cannot be compiled: {self.cause}. With engine auto it runs on NumPy"
