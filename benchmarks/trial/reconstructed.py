"""The map Q that accounts for the paper's printed tables. It is not a projection: see docs/protocols.md."""

from collections.abc import Sequence

from cycdr.solvers.arrays import Array, norm
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.sets import Set, seeded_direction

# Q puts points exactly on a ball's boundary, and jumps there. These points count as inside, as they would in
# exact arithmetic. Without this allowance for rounding, the last bit would steer the run.
_ON_BOUNDARY = 1 + 1e-14


class _Q(Set):
    """Q(x) = c + r u / |u|, with u = x / r - c. A ball still leaves its own points alone."""

    def __init__(self, centre: Array, radius: float, solid: bool) -> None:
        self.centre, self.radius, self.solid, self.dim = centre, radius, solid, len(centre)

    def _project(self, x: Array) -> Array:
        if self.solid and norm(x - self.centre) <= self.radius * _ON_BOUNDARY:
            return x.copy()
        u = x / self.radius - self.centre
        length = norm(u)
        return self.centre + (u / length if length else seeded_direction(len(x))) * self.radius


class Reconstructed(Pack):
    """The same sets, with Q in the place of each projection, on both engines."""

    skewed = True

    def __getitem__(self, index: int) -> Set:  # type: ignore[override]
        return _Q(self.centres[index], self.radii[index], self.table["reach"][index] >= 0)


def apply_protocol(protocol: str, sets: Sequence[Set]) -> Sequence[Set]:
    if protocol == "stated":
        return sets
    assert isinstance(sets, Pack) and sets.all_round
    table = sets.table.copy()
    table["reach"], table["scale"] = table["reach"] * _ON_BOUNDARY, 1 / sets.radii
    return Reconstructed(sets.dim, table, sets.padded, sets.groups)
