import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oracle_sim import ImplicitString
from oracle_sim.strings.sources import as_source, materialise
from tests.support import implicit_strings


@given(implicit_strings(30), st.binary(max_size=10), st.data())
def test_splicing_agrees_with_lists(start, foreign, data):
    text = ImplicitString.join([start, ImplicitString.view(as_source(foreign))])
    expected = materialise(start).tolist() + list(foreign)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(text)), min_size=6, max_size=6)))
    inserts = data.draw(st.lists(st.lists(st.integers(5, 9), max_size=3), min_size=3, max_size=3))
    removed = np.subtract(cuts[1::2], cuts[::2])
    symbols = [symbol for insert in inserts for symbol in insert]
    edited = text.spliced(cuts[::2], removed, [len(insert) for insert in inserts], symbols)
    for at, count, insert in reversed(list(zip(cuts[::2], removed, inserts, strict=True))):
        expected[at : at + count] = insert
    assert materialise(edited).tolist() == expected
    order = np.random.default_rng(0).permutation(len(expected))
    assert edited.read(order).tolist() == [expected[i] for i in order]


def test_a_stream_is_balanced_and_depends_on_its_key():
    one, other = (ImplicitString.stream(2**60, key, alphabet=5) for key in (1, 2))
    positions = 2**60 - 1 - np.arange(50_000)
    assert np.bincount(one.read(positions)) / 50_000 == pytest.approx([0.2] * 5, abs=0.01)
    assert np.mean(one.read(positions) == other.read(positions)) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("position", [-1, 10])
def test_reading_outside_raises(position):
    with pytest.raises(IndexError):
        ImplicitString.repeat([1], 10).read(np.array([position]))


def test_streams_keep_the_values_that_stored_seeds_stand_for():
    positions = np.array([0, 1, 2**60 - 1])
    assert ImplicitString.stream(2**60, 7, 1000).read(positions).tolist() == [455, 721, 201]
