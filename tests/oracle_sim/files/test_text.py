import pytest

from oracle_sim import InputError, compare
from oracle_sim.files import open_file
from oracle_sim.files.spool import CHUNK

TEXT = "Grüße,\nzwölf € \U0001f600\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_code_points_with_one_line_end(saved, read, encoding, line_end):
    assert read(saved(TEXT.replace("\n", line_end).encode(encoding)), format="text") == TEXT


def test_a_code_page_is_never_guessed(saved, read):
    path = saved("one\r\ntwö €\r\n".encode("cp1252"))
    with pytest.raises(InputError, match=r"not valid utf-8 \(byte 0xf6 on line 2\).*--encoding"):
        open_file(path, format="text")
    assert read(path, encoding="cp1252") == "one\ntwö €\n"


def test_a_byte_order_mark_outranks_the_option(saved, read):
    assert read(saved(TEXT.encode("utf-16")), encoding="cp1252") == TEXT


def test_utf_16_may_be_named_without_its_byte_order(saved, read):
    assert read(saved(TEXT.encode("utf-16-be")), encoding="UTF16") == TEXT


def test_utf_8_decoded_as_a_code_page_gets_a_hint(saved):
    assert "looks like UTF-8" in open_file(saved(TEXT), encoding="latin-1").notes[0]


def test_half_a_character_is_refused(saved):
    with pytest.raises(InputError, match="not valid utf-16-le"):
        open_file(saved(TEXT.encode("utf-16")[:-1]), format="text")


@pytest.mark.parametrize("name", ["utf-99", "hex", "rot13", ""])
def test_an_unknown_encoding_is_refused(saved, name):
    with pytest.raises(InputError, match="unknown encoding"):
        open_file(saved(TEXT), encoding=name)


def test_wide_characters_may_come_late(saved, read):
    text = "abc" * (CHUNK // 2) + "€" + "de" * (CHUNK // 2) + "\U0001f600"
    assert read(saved(text), format="text") == text


@pytest.mark.parametrize(
    ("a", "b", "named"),
    [
        (b"a\nb\n", b"a\r\nb\r\n", ["line ends"]),
        (b"a\nb\n", "a\nb\n".encode("utf-8-sig"), ["byte-order mark"]),
        (b"a\nb\n", "a\r\nb\r\n".encode("utf-16"), ["UTF-16", "CRLF"]),
        ("é\n".encode(), "é\n".encode("latin-1"), ["--encoding"]),
        (b">a\nACGT\n", b"ACGT\n", ["read as fasta"]),
        ("é\n".encode(), "e\u0301 é\n".encode(), ["NFD"]),
        (b"e\n", "é\n".encode(), []),
        (b"\0\2\n", b"\0\2\r\n", []),
        (b"a" * 65533 + b"\r\n\r\n", b"a\r\n", []),
    ],
    ids=range(9),
)
def test_hints_name_how_two_files_are_saved_differently(saved, a, b, named):
    notes = compare(saved(a, "a"), saved(b, "b"), k=0, K=1, algorithm="exact").notes
    assert len(notes) == len(named)
    assert all(words in note for words, note in zip(named, notes, strict=True))
