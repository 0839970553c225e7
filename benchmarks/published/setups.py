"""The machines, seeds and software behind the rows that are compared with a publication."""

from ..reports.tables.table import Table
from ..store.stored import GridResults

_PACKAGES = {"Python": "python", "NumPy": "numpy", "numba": "numba", "cycdr": "cycdr"}


def setup_table(grids: list[GridResults]) -> Table:
    """A line for each fact. Where the grids differ, it has a line for each value, which names its grids."""
    facts = {stored.grid.name: _facts(stored) for stored in grids}
    rows = []
    for fact in next(iter(facts.values())):
        grids_by_value: dict[str, list[str]] = {}
        for name, values in facts.items():
            value = " and ".join(sorted({str(each or "unknown") for each in values[fact]})) or "unknown"
            grids_by_value.setdefault(value, []).append(name)
        for value, names in grids_by_value.items():
            rows.append([fact, value if len(grids_by_value) == 1 else f"{value} ({', '.join(names)})"])
    caption = f"The configs that cycdr ran: {', '.join(facts)}."
    return Table("The set-up of our runs", caption, [("", "Item"), ("", "Value")], rows, left=(0, 1))


def _facts(stored: GridResults) -> dict[str, list[str | int | None]]:
    """For each fact, its values among the rows of one grid."""
    setups = stored.setups_of((row.machine, row.setup) for row in stored.rows)
    names = {row.machine for row in stored.rows}
    machines = [machine for name, machine in stored.machines.items() if name in names]
    return {
        "Machine": list(names),
        "CPU": [machine.cpu for machine in machines],
        "System": [f"{machine.system}, {machine.cpus} CPUs" for machine in machines],
        "Vector instructions": [setup.instructions for setup in setups],
        "Workers": [setup.workers for setup in setups],
        "Engine": list({row.engine for row in stored.rows}),
        "Seed": [str(stored.grid.seed)],
        **{name: [setup.software.get(package) for setup in setups] for name, package in _PACKAGES.items()},
        "Solver code": [stored.code],
    }
