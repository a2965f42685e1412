"""Telling FASTA and FASTQ from text that merely begins with '>' or '@'."""

import re
from pathlib import Path

from oracle_sim.files.intake import HEAD
from oracle_sim.files.sequences import BLANKS, COMMENT_MARKS, LONGER_THAN_A_WORD, RESIDUES
from oracle_sim.files.text import preview

MARKS = {">": "fasta", "@": "fastq"}

_SUFFIXES = {
    "fasta": {".fa", ".fasta", ".fas", ".fna", ".faa", ".ffn", ".frn", ".fsa", ".mfa"},
    "fastq": {".fq", ".fastq"},
}
_LONGEST_PREAMBLE = 5
_NUCLEOTIDE_SHARE = 0.75
_BLOCKS_OF_TEN = re.compile(r"(\S{10} +)+\S{1,10}")


def recognise(head: bytes, encoding: str, path: Path) -> str | None:
    """The sequence format that the file begins as, if any. Its name only settles doubts."""
    lines = significant_lines(head, encoding)
    start = next((i for i, line in enumerate(lines) if line[0] in MARKS), None)
    if start is None or start > _LONGEST_PREAMBLE:
        return None
    kind, title, rest = MARKS[lines[start][0]], lines[start], lines[start + 1 :]
    if named_format(path) == kind:
        return kind
    if kind == "fasta":
        body = [line for line in rest if line[0] != ">"]
        if start and not any(len(line) >= LONGER_THAN_A_WORD for line in body):
            return None
        return kind if _is_sequence(body, title) else None
    plus = next((i for i, line in enumerate(rest) if line[0] == "+"), None)
    if start or (plus is None and len(head) < HEAD):
        return None
    if plus == 0:
        # The first read is empty, so the second must tell.
        bare = rest[0][1:] in ("", title[1:])
        return kind if bare and all(line[0] == "@" for line in rest[1:2]) else None
    return kind if _is_sequence(rest[:plus], title) else None


def named_format(path: Path) -> str | None:
    """The sequence format that a name such as reads.fq.gz suggests."""
    suffixes = {suffix.lower() for suffix in path.suffixes[-2:]}
    return next((kind for kind, known in _SUFFIXES.items() if known & suffixes), None)


def significant_lines(head: bytes, encoding: str) -> list[str]:
    """The lines that are neither blank nor comments. Binary data has none."""
    text = preview(head, encoding) or ""
    if len(head) == HEAD:
        text = text.removesuffix("\ufffd")
    lines = (line.strip(BLANKS) for line in re.split("[\r\n]", text))
    return [line for line in lines if line and line[0] not in COMMENT_MARKS]


def _is_sequence(lines: list[str], title: str) -> bool:
    letters = "".join("".join(lines).split())
    if not set(letters) <= set(RESIDUES + BLANKS) or not any(map(str.isalpha, letters)):
        return False
    if sum(map(letters.upper().count, "ACGTUN-")) >= _NUCLEOTIDE_SHARE * len(letters):
        return True
    # Any word spells a protein, so a protein must also be laid out as one.
    if any(len(line.split()) > 1 and not _BLOCKS_OF_TEN.fullmatch(line) for line in lines):
        return False
    if max(sum(map(str.isalpha, line)) for line in lines) >= LONGER_THAN_A_WORD:
        return True
    return letters.isupper() and title[1:2] not in (" ", ">")
