"""A table of plain text, and its form in a terminal, a notebook, Markdown, LaTeX and CSV."""

import csv
import io
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
from tabulate import tabulate

from oracle_sim.base.html_tables import html_table
from oracle_sim.base.printing import escape_csv, escape_markdown, printable
from oracle_sim.reporting.latex import PAGE_WIDTH, Column, latex_table

PROSE_WIDTH = 100


@attrs.frozen(kw_only=True)
class Table:
    """Unescaped text. The columns named in `words` align left, and the others right."""

    heading: str = ""
    columns: Sequence[str]
    words: frozenset[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    keys: int = 1
    """The first columns, which name a row. In LaTeX, each part of a wide table repeats them."""
    sections: Sequence[str] = ()
    """For LaTeX, a subheading for each row, which stands for the first `section_columns`."""
    section_columns: int = 0

    def _repr_html_(self) -> str:
        return html_table(
            self.columns, self.rows, words=self.words, heading=self.heading, notes=self.notes
        )

    def as_text(self) -> str:
        notes = "\n".join(map(wrap, self.notes))
        # Passed as a row, the header gets no padding, which saves two places in most columns.
        lines = self._grid([self.columns, *self.rows], (), "plain", printable).splitlines()
        grid = "\n".join([lines[0], "-" * max(map(len, lines)), *lines[1:]]) if lines else ""
        return _paragraphs(wrap(self.heading), grid, notes)

    def as_markdown(self) -> str:
        notes = "\n".join(f"- {escape_markdown(note)}" for note in self.notes)
        grid = self._grid(self.rows, self.columns, "pipe", escape_markdown)
        return _paragraphs(escape_markdown(self.heading), grid, notes)

    def as_latex(self, width: float = PAGE_WIDTH) -> str:
        """Booktabs of at most `width` points, between heading and notes, to be `\\input`."""
        columns = [
            Column(title, [row[index] for row in self.rows], title in self.words)
            for index, title in enumerate(self.columns)
        ]
        return latex_table(
            columns[self.section_columns :],
            keys=self.keys - self.section_columns,
            sections=self.sections or [""] * len(self.rows),
            heading=self.heading,
            notes=self.notes,
            width=width,
        )

    def _grid(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str],
        style: str,
        escape: Callable[[str], str],
    ) -> str:
        if not self.rows:
            return ""
        return tabulate(
            [[escape(entry) for entry in row] for row in rows],
            [escape(column) for column in header],
            tablefmt=style,
            colalign=["left" if column in self.words else "right" for column in self.columns],
            disable_numparse=True,
        )


def wrap(text: str, hanging: int = 0) -> str:
    return textwrap.fill(
        printable(text), PROSE_WIDTH, break_on_hyphens=False, subsequent_indent=" " * hanging
    )


def as_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> str:
    """Numbers in full, None as an empty field, and text that no spreadsheet runs."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        values = (row.get(column) for column in columns)
        writer.writerow(escape_csv(each) if isinstance(each, str) else each for each in values)
    return buffer.getvalue()


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)
