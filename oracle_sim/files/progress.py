"""Showing how far a whole pass over a file has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 5
# A shorter pass is over before a line about it could be read.
_BYTES_WORTH_A_LINE = 1 << 20


@contextmanager
def show_progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the bytes read so far: a bar on a terminal, else lines."""
    if sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        text = bars.TextColumn("{task.description}", markup=False)
        columns = text, bars.BarColumn(), bars.DownloadColumn(), bars.TimeRemainingColumn()
        with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=total)
            yield lambda done: bar.update(task, completed=done)
        return

    last: float | None = None

    def report(done: int) -> None:
        nonlocal last
        if max(done, total or 0) < _BYTES_WORTH_A_LINE:
            return
        if last is None or time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{label}: {done:,}{f' of {total:,}' if total else ''} bytes", file=sys.stderr)

    yield report
