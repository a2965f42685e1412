import gzip

import pytest

from oracle_sim import InputError
from oracle_sim.files import open_file

LOOKALIKES = [
    b"> quoted mail\n> more of it\n\nThanks for writing\n",
    b"> quoted\nOK\n",
    b">hello world\n",
    b">greeting\nHello\nworld\n",
    b">>> print(1)\n1\n",
    b">\x00\x01\x02\xff\nACGT\n",
    b"> note\n" + b"-" * 40 + b"\n",
    b"@echo off\nset A=1\n",
    b"@article{key,\n  title = {ACGT}\n}\n",
    b"@@ -1 +1 @@\n-old\n+new\n",
    b"@@ -0,0 +1 @@\n+new\n",
    b"@HD\tVN:1.6\n@SQ\tSN:a\tLN:4\n",
    b"@someone\nthanks\n+1\n",
]


@pytest.mark.parametrize("content", LOOKALIKES)
def test_a_file_that_merely_begins_like_a_sequence_stays_bytes(saved, read, content):
    assert read(saved(content)).encode("latin-1") == content
    assert read(saved(gzip.compress(content))).encode("latin-1") == content


def test_a_doubtful_file_gets_a_hint_and_a_name_or_an_option_settles_it(saved, read):
    peptide = ">p\nmkvl\n"
    assert "--format fasta" in open_file(saved(peptide)).notes[0]
    assert read(saved(peptide), format="fasta") == read(saved(peptide, "p.FAA")) == "MKVL"


@pytest.mark.parametrize(
    ("content", "residues"),
    [
        (">p\nMKVL*\n", "MKVL*"),
        (">p\n" + "mkvlq" * 5, "MKVLQ" * 5),
        (">p\nMKVLQMKVLQ MKV\n", "MKVLQMKVLQMKV"),
        ("> rna\nacg-u\n", "ACG-U"),
        ("@empty\n\n+\n\n", ""),
        ("@long\n" + "A" * 70_000 + "\n+\n" + "I" * 70_000, "A" * 70_000),
    ],
    ids=range(6),
)
def test_sequences_are_recognised_by_content(saved, read, content, residues):
    assert read(saved(content)) == residues


def test_text_before_the_first_header_is_skipped_aloud(saved):
    file = open_file(saved("My sequences\n>a\n" + "ACGT" * 10))
    assert len(file) == 40
    assert "'My sequences'" in file.notes[0]


def test_a_manual_that_shows_a_sequence_is_not_one(saved):
    assert open_file(saved("Some prose.\n" * 9 + ">a\n" + "ACGT" * 10)).report.format == "bytes"


def test_prose_after_a_convincing_start_is_refused(saved):
    with pytest.raises(InputError, match=r"line 20002: ','.*--format"):
        open_file(saved(">a\n" + "ACGT\n" * 20_000 + "Well, well\n"))


def test_a_sequence_that_lost_its_header_is_not_skipped_as_prose(saved):
    coloured = "\x1b[32m>a\x1b[0m\n" + "ACGT" * 10 + "\n>b\n" + "ACGT" * 10
    with pytest.raises(InputError, match="line 2: a sequence has no '>' header"):
        open_file(saved(coloured))


def test_a_name_alone_makes_no_sequence_but_earns_a_hint(saved):
    file = open_file(saved(b">a\0\nACGT\n", "a.fa"))
    assert file.report.format == "bytes"
    assert "does not look like FASTA" in file.notes[0]
