"""A table of plain text. Each format does its own escaping."""

from dataclasses import dataclass, field, replace

BOLD_MARKS = "Bold marks"  # how a note on bold cells starts, so that a format without bold can reword it


class Bold(str):
    """A cell that is shown in bold."""

    bold = True  # for templates


def has_bold(rows: list[list[str]]) -> bool:
    return any(isinstance(cell, Bold) for row in rows for cell in row)


@dataclass
class Table:
    title: str
    caption: str
    columns: list[tuple[str, str]]  # (group, heading); the group may be empty
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    left: tuple[int, ...] = ()  # the columns of text
    breaks: list[int] = field(default_factory=list)  # the rows that start a block
    label: str = ""  # its LaTeX label, without the prefix tab:
    keys: int = 1  # the leading columns that name a row
    former_label: str = ""  # the label that an earlier release gave it, which papers may still refer to
    keep_together: bool = False  # whether its columns must stay in one piece on a page, however small the type
    keep_rows: bool = False  # whether its rows are few enough for one page, and must never be cut between floats
    short: dict[str, str] = field(default_factory=dict)  # abbreviations of headings, for where it is too wide
    prose: bool = False  # whether its cells are sentences, to be wrapped
    introduction: str = ""  # what must be read before the numbers, so that every format puts it above them

    def only(self, columns: list[int]) -> "Table":
        """The table with just these columns."""
        return replace(
            self,
            columns=[self.columns[index] for index in columns],
            rows=[[row[index] for index in columns] for row in self.rows],
            left=tuple(new for new, old in enumerate(columns) if old in self.left),
            keys=sum(index < self.keys for index in columns),
        )

    def abbreviated(self) -> "Table":
        return replace(self, columns=[(group, self.short.get(heading, heading)) for group, heading in self.columns])

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each run of columns in one group, as (group, length)."""
        runs: list[tuple[str, int]] = []
        for group, _ in self.columns:
            runs.append((group, runs.pop()[1] + 1 if runs and runs[-1][0] == group else 1))
        return runs

    @property
    def headings(self) -> list[str]:
        """Each heading joined to its group, for formats that have one line for both."""
        return [f"{group} {heading}".strip() for group, heading in self.columns]

    @property
    def align(self) -> list[str]:
        return ["left" if index in self.left else "right" for index in range(len(self.columns))]
