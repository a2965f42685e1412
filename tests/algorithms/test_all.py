"""What holds for every built-in algorithm."""

import bisect
import functools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle_sim
from oracle_sim import Gap, Ledger, TrialSpec, load_algorithm, load_family, run_trial
from oracle_sim.comparing.comparison import decide
from tests.support import CountingSource

ALGORITHMS = oracle_sim.algorithm_names()
FAMILIES = oracle_sim.family_names()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=4)
@given(
    st.sampled_from(["close", "far"]),
    st.integers(20_000, 60_000),
    st.integers(1, 6),
    st.sampled_from([64, 700, 4000]),
    st.integers(0, 1000),
)
def test_fast_forward_literal_reading_and_a_counting_source_agree(
    algorithm, family, side, n, k, K, seed
):
    # Planting the marks takes more room than planting edits.
    K = min(K, n // 16) if family == "marks" else K
    pair = load_family(family).build(n, k, K, oracle_sim.Verdict(side), seed)

    def outcome(x, y, fast_forward):
        ledger, tester = Ledger(), load_algorithm(algorithm)
        decision = decide(
            tester, x, y, Gap(k, K), seed=seed, ledger=ledger, fast_forward=fast_forward
        )
        return decision, ledger.queries

    x, y = CountingSource(pair.x), CountingSource(pair.y)
    decision, queries = outcome(x, y, True)
    assert queries == {"x": x.reads, "y": y.reads}
    assert outcome(pair.x, pair.y, True) == outcome(pair.x, pair.y, False) == (decision, queries)


@pytest.mark.parametrize("algorithm", ["gks", "ks", "hamming", "pruned", "anchored", "landmarks"])
@pytest.mark.parametrize("side", ["close", "far"])
def test_scanning_algorithms_run_at_the_largest_length(algorithm, side):
    spec = TrialSpec(algorithm=algorithm, family="needle", side=side, n=2**60, k=8, K=32768)
    record = run_trial(spec)
    assert record.status == "ok"
    assert record.queries > 2**30


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("x", "y", "k", "verdict"),
    [
        ("", "", 0, "close"),
        ("", "abc", 3, "close"),
        ("same", "same", 0, "close"),
        ("ab", "ba", 9, "close"),
        ("", "a" * 5000, 1, "far"),
        ("a" * 5000, "b" * 5000, 0, "far"),
    ],
    ids=["empty", "one empty", "k = 0", "k > n", "unequal", "far at k = 0"],
)
def test_edge_cases_are_ordinary_input(algorithm, x, y, k, verdict):
    K = load_algorithm(algorithm).smallest_K_for(len(x), len(y), k)
    assert oracle_sim.compare(x, y, k=k, K=K, algorithm=algorithm, seed=0).verdict == verdict


@functools.cache
def contents(path, kind):
    if kind != "FASTA":
        return path.read_bytes()
    return b"".join(path.read_bytes().split(b">")[1].splitlines()[1:]).upper()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_real_pairs_at_their_distance(algorithm, real_pairs, data_folder):
    tester, compared = load_algorithm(algorithm), 0
    for row in real_pairs:
        x, y = (contents(data_folder / row[name], row["format"]) for name in ("file_a", "file_b"))
        distance = int(row["edit_distance"])
        smallest_K = functools.partial(tester.smallest_K_for, len(x), len(y))
        largest_k = bisect.bisect_right(range(distance), distance, key=smallest_K) - 1
        # At its narrowest gap, ako takes a minute on these pairs.
        room = 16 if algorithm == "ako" else 1
        for k, K, verdict in [
            (distance, room * smallest_K(distance), "close"),
            (largest_k, distance, "far"),
        ]:
            if 0 <= k < K:
                result = oracle_sim.compare(x, y, k=k, K=K, algorithm=algorithm, seed=0)
                assert result.verdict == verdict, (row["pair"], k, K)
                compared += 1
    assert compared >= len(real_pairs)
