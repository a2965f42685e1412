import pytest

from oracle_sim.files import open_file
from oracle_sim.strings.sources import materialise


@pytest.fixture
def saved(tmp_path):
    """Write bytes or text to a file whose name gives nothing away."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def read():
    """The string that a path is opened as, one character for each symbol."""
    return lambda path, **options: "".join(map(chr, materialise(open_file(path, **options))))
