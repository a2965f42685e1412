"""The two strings of a comparison, whichever of them are files."""

import os
from pathlib import Path
from typing import Any

from oracle_sim.files.hints import pair_hints
from oracle_sim.files.opened import FileReport, OpenedFile, PageMeter
from oracle_sim.files.opener import open_file, require_two_streams
from oracle_sim.strings.sources import Source, as_source


class Pair:
    """Sources `x` and `y`. Paths are opened as the command opens them; only files are metered."""

    def __init__(self, x: Any, y: Any) -> None:
        if isinstance(x, os.PathLike) and isinstance(y, os.PathLike):
            require_two_streams(Path(x), Path(y))
        self.x, self.y = _metered(x), _metered(y)
        files = [side.file for side in (self.x, self.y) if isinstance(side, PageMeter)]
        notes = [note for file in files for note in file.notes]
        self.notes = tuple(dict.fromkeys(notes + (pair_hints(*files) if len(files) == 2 else [])))

    def reports(self) -> tuple[FileReport, ...]:
        return tuple(side.report() for side in (self.x, self.y) if isinstance(side, PageMeter))


def _metered(string: Any) -> Source:
    if isinstance(string, os.PathLike):
        string = open_file(string)
    return PageMeter(string) if isinstance(string, OpenedFile) else as_source(string)
