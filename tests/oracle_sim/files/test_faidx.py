import os

import numpy as np
import pytest

from oracle_sim import InputError
from oracle_sim.files import open_file

FASTA = ">a one\nACGTac\ngtACGT\nAC\n>b\nGGGG\nTT\n"
INDEX = "a\t14\t7\t6\t7\nb\t6\t27\t4\t5\n"


@pytest.fixture
def indexed(saved):
    """Save a file with an index that is newer, so that only content can show it stale."""

    def save(content, index):
        path = saved(content)
        os.utime(path, (1, 1))
        saved(index, "input.fai")
        return path

    return save


def test_a_valid_index_spares_the_whole_pass(indexed, read):
    path = indexed(FASTA, INDEX)
    file = open_file(path, record="a")
    assert (file.report.whole_pass, file.report.index, file.notes) == (None, f"{path}.fai", ())
    assert (read(path, record="a"), read(path, record="#2")) == ("ACGTACGTACGTAC", "GGGGTT")
    with pytest.raises(InputError, match=r"2 records.*'a', 'b'"):
        open_file(path)


def test_the_index_of_htslib_gives_what_parsing_gives(data_folder, indexed, read):
    plain = data_folder / "formats" / "faidx.fa"
    path = indexed(plain.read_bytes(), plain.with_name("faidx.fa.expected.fai").read_bytes())
    for record in ["", "trailingblank1", "trailingblank2", "trailingblank3", "foo", "bar"]:
        assert open_file(path, record=record).report.index
        assert read(path, record=record) == read(plain, record=record)


def test_fastq_has_an_index_of_six_columns(indexed, read):
    path = indexed(
        "@a\nACGT\nac\n+\n@III\nII\n@b\nTT\n+b\nII\n", "a\t6\t3\t4\t5\t13\nb\t2\t24\t2\t3\t30\n"
    )
    assert open_file(path, record="b").report.index
    assert (read(path, record="a"), read(path, record="b")) == ("ACGTAC", "TT")


CHANGES = {
    "renamed": FASTA.replace(">b", ">c"),
    "record added": FASTA + ">c\nAA\n",
    "last record grew": FASTA[:-1] + "A\n",
    "shortened": FASTA[:-3],
    "longer title": FASTA.replace("one", "once"),
    "rewrapped at the same size": FASTA.replace("ACGTac\ngtACGT\nAC", "ACGTa\ncgtAC\nGTAC"),
    "residue moved between records": FASTA.replace("AC\n>b\nGGGG\nTT", "ACT\n>b\nGGGG\nT"),
    "crlf": FASTA.replace("\n", "\r\n"),
}
BROKEN = [
    "",
    "nonsense\n",
    "a\t14\t7\t0\t7\n",
    "a\t-1\t7\t6\t7\n",
    f"a\t{10**17}\t7\t1\t{10**17}\n",
]


@pytest.mark.parametrize(
    ("content", "index"),
    [(content, INDEX) for content in CHANGES.values()] + [(FASTA, index) for index in BROKEN],
    ids=[*CHANGES, *BROKEN],
)
def test_a_stale_index_is_noticed_by_content_and_ignored(indexed, saved, read, content, index):
    path = indexed(content, index)
    file = open_file(path, record="a")
    assert file.report.whole_pass == "stale index"
    assert "stale" in file.notes[0]
    assert read(path, record="a") == read(saved(content, "plain"), record="a")


def test_an_index_older_than_its_file_is_stale(indexed):
    path = indexed(FASTA, INDEX)
    os.utime(f"{path}.fai", (0, 0))
    assert "older" in open_file(path, record="a").notes[0]


def test_staleness_that_the_spot_checks_miss_stops_the_read(indexed):
    file = open_file(indexed(FASTA.replace("gtACGT", "gt\nCGT"), INDEX), record="a")
    with pytest.raises(InputError, match="stale"):
        file.read(np.arange(len(file)))
