"""The lemmas about the tree distance, against the definition written out naively."""

import itertools
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from oracle_sim import InputError, tree_distance
from oracle_sim.distance.partition import PartitionTree
from oracle_sim.distance.tree import range_minimum
from tests.support import mutated, reference_distance


def naive_tree_distance(x, y, tree):
    shifts = range(-len(x) - 1, len(x) + 2)

    @cache
    def distance(start, stop, s):
        if not (children := tree.children(start, stop)):
            return Levenshtein.distance(x[start:stop], y[max(start + s, 0) : max(stop + s, 0)])
        return sum(min(distance(*c, t) + 2 * abs(s - t) for t in shifts) for c in children)

    return distance(0, len(x), 0)


@st.composite
def similar_pairs(draw, longest):
    x = draw(st.text("abc", min_size=2, max_size=longest))
    turn = draw(st.integers(0, 3))
    y = list(x[turn:] + x[:turn])
    for at in draw(st.lists(st.integers(0, len(x) - 1), max_size=3)):
        y[at] = "b"
    return x, "".join(y)


@given(
    st.integers(1, 500),
    st.integers(2, 9),
    st.integers(1, 20),
    st.integers(1, 8),
    st.none() | st.integers(2, 6),
)
def test_children_partition_their_parent(n, B, leaf_size, shortest, fewest):
    tree = PartitionTree(n, B, leaf_size, shortest, fewest)
    level, degrees = [(0, n)], []
    while families := [(node, kids) for node in level if (kids := tree.children(*node))]:
        for (start, stop), kids in families:
            assert [start] + [b for _, b in kids] == [a for a, _ in kids] + [stop]
            assert all(a < b for a, b in kids)
            assert len(kids) <= B
            if fewest and stop - start >= fewest * (leaf_size + 1):
                assert all(b - a > leaf_size for a, b in kids)
        degrees += [len(kids) for (start, _), kids in families if start == 0]
        level = [kid for _, kids in families for kid in kids]
    assert tuple(degrees) == tree.level_degrees


@given(similar_pairs(20), st.integers(2, 4), st.integers(1, 5), st.integers(0, 12))
def test_capped_tree_distance_is_the_tree_distance_capped(pair, B, leaf_size, cap):
    expected = naive_tree_distance(*pair, PartitionTree(len(pair[0]), B, leaf_size))
    assert tree_distance(*pair, B=B, leaf_size=leaf_size) == expected
    assert tree_distance(*pair, B=B, leaf_size=leaf_size, cap=cap) == min(expected, cap)


def test_tree_distance_brackets_edit_distance_on_all_short_pairs():
    words = ["".join(word) for word in itertools.product("ab", repeat=5)]
    for x, y in itertools.product(words, repeat=2):
        distance = Levenshtein.distance(x, y)
        assert distance <= tree_distance(x, y) <= 2 * 2 * 3 * distance


@pytest.mark.parametrize("B", [2, 3, 8])
@pytest.mark.parametrize("seed", range(5))
def test_tree_distance_brackets_edit_distance_far_below_the_length(B, seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(4, size=600)
    y = np.resize(mutated(x, 1 + seed, rng), 600)
    distance, depth = reference_distance(x, y), len(PartitionTree(600, B).level_degrees)
    assert distance <= tree_distance(x, y, B=B) <= 2 * B * depth * distance


@given(st.lists(st.integers(0, 30), min_size=1, max_size=15))
def test_range_minimum(values):
    expected = [min(v + 2 * abs(s - t) for t, v in enumerate(values)) for s in range(len(values))]
    assert range_minimum(np.array(values)).tolist() == expected


def test_empty_and_unequal_strings():
    assert tree_distance("", "") == 0
    with pytest.raises(InputError, match="pad the shorter"):
        tree_distance("ab", "a")
