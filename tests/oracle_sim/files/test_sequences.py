import csv
import gzip
import io
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oracle_sim import InputError
from oracle_sim.files import open_file, sequences

FASTA = ">one first\nACGTacgt\nNNAC\n"
FASTQ = "@one first\nACGTacgt\nNNAC\n+\n@IIIIIII\n+III\n"
SAVINGS = {
    "clean": lambda text: text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "doubled cr": lambda text: text.replace("\n", "\r\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1 title": lambda text: text.replace("first", "Müller").encode("latin-1"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\u00a0\n").encode(),
    "indented": lambda text: (" " + text.replace("\n", "\n ")).encode(),
    "comments": lambda text: f"; about\n# more\n{text}; end\n".encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "dos end mark": lambda text: (text + "\x1a").encode(),
    "gzip of crlf and bom": lambda text: gzip.compress(
        text.replace("\n", "\r\n").encode("utf-8-sig")
    ),
}


@pytest.mark.parametrize("text", [FASTA, FASTQ], ids=["fasta", "fastq"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_file_as_saved_reads_as_a_clean_one(saved, read, text, saving):
    assert read(saved(SAVINGS[saving](text)), record="one") == "ACGTACGTNNAC"


def test_every_sample_format_gives_its_listed_record_lengths(data_folder):
    with (data_folder / "formats" / "files.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["biopython_format"]]
    assert len(rows) >= 11
    for row in rows:
        path = data_folder / "formats" / row["file"]
        lengths = [int(length) for length in row["record_lengths_by_biopython"].split(",")]
        found = [len(open_file(path, record=f"#{i + 1}")) for i in range(len(lengths))]
        assert found == lengths, row["file"]
        with pytest.raises(InputError, match="has no record"):
            open_file(path, record=f"#{len(lengths) + 1}")


def parsed(parser, text, chunk):
    records = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sequences, "CHUNK", chunk)
        for item in parser(io.StringIO(text), "file"):
            if isinstance(item, str):
                records.append([item, ""])
            else:
                records[-1][1] += item.decode()
    return records


RECORDS = st.lists(
    st.tuples(st.text("ab", max_size=2), st.lists(st.text("ACgt", max_size=30), max_size=4)),
    max_size=4,
)


@given(RECORDS, st.integers(4, 40), st.sampled_from(["", ";" + "remark >x " * 5 + "\n"]))
def test_chunk_boundaries_change_nothing(records, chunk, comment):
    expected = [[name, "".join(lines).upper()] for name, lines in records]
    fasta = fastq = ""
    for name, lines in records:
        title = name + (" long title >" * 4 if name else "") + "\n"
        body = "".join(line + "\n" for line in lines)
        fasta += f">{title}{comment}{body}"
        quality = "".join("@" * len(line) + "\n" for line in lines)
        fastq += f"{comment}@{title}{body}+{title}{quality}"
    assert parsed(sequences.parse_fasta, fasta, chunk) == expected
    assert parsed(sequences.parse_fastq, fastq, chunk) == expected


@pytest.mark.parametrize("chunk", [4, 7, 1000])
def test_a_stray_character_is_named_with_its_line(chunk):
    with pytest.raises(InputError, match="line 6: '7' is not a residue"):
        parsed(sequences.parse_fasta, ">a a long title\nACGTACGTACGT\n\n>b\n;c\nAC7T\n", chunk)


@pytest.mark.parametrize(
    ("ending", "fault"),
    [
        ("@b\nACGT\n", "line 6: .* cut short before"),
        ("@b\nACGT\n+\nII", "line 8: .* cut short in its quality"),
        ("@b\nACGT\n+\nIIIII\n", "line 8: the quality is not as long"),
        ("b\nACGT\n+\nIIII\n", "line 5: a FASTQ record must begin"),
    ],
)
def test_broken_fastq_is_refused(saved, ending, fault):
    with pytest.raises(InputError, match=fault):
        open_file(saved("@a\nACGT\n+\nIIII\n" + ending), record="a")


def test_joined_files_may_each_have_a_byte_order_mark(saved, read):
    assert read(saved("\ufeff>a\nAC\n\ufeff>b\nGT\n"), record="b") == "GT"


def test_records_are_chosen_by_name_or_number(saved, read):
    path = saved(">2 x\nAAAA\n>1\nCC\n>twin\nG\n>twin\nT\n")
    assert [read(path, record=name) for name in ("1", "#1", "#4")] == ["CC", "AAAA", "T"]
    with pytest.raises(InputError, match=r"4 records.*--record.*'2', '1', 'twin', 'twin'$"):
        open_file(path)
    with pytest.raises(InputError, match=r"no record '3'.*'2', '1'"):
        open_file(path, record="3")
    with pytest.raises(InputError, match=r"several records named 'twin'.*'#4'"):
        open_file(path, record="twin")


def test_a_long_list_of_names_is_cut_and_cannot_command_the_terminal(saved):
    with pytest.raises(InputError, match=r"more than 30 records.* and more$") as refusal:
        open_file(saved("".join(f">r{i}\x1b[2J\nACGT\n" for i in range(1000))))
    assert str(refusal.value).isprintable()


@pytest.mark.parametrize(
    ("start", "end", "format"),
    [(b">a\n", b"", None), (b"@a\n", b"\n+\n", None), (b"", "\u20ac".encode(), "text")],
)
def test_one_huge_line_is_never_held_whole(saved, start, end, format):
    line = b"A" * (48 << 20)
    path = saved(start + line + end + (line if start == b"@a\n" else b""))
    tracemalloc.start()
    try:
        length = len(open_file(path, format=format))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        path.unlink()
    assert length == len(line) + (format == "text")
    assert peak < len(line) // 2
