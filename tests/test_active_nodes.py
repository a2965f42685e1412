"""The figure counts the nodes that the recursion reaches, and the crossing is one."""

import pytest

from algorithms.pruned import Search
from oracle_sim import Gap, TrialSpec, load_algorithm
from reports.active_nodes import active_nodes, predicted_crossing

CELL = {"side": "close", "k": 8, "K": 32768}


@pytest.mark.parametrize("family", ["random", "block-periodic", "sparse-drift"])
def test_pruned_counts_each_node_that_it_is_called_on(family, monkeypatch):
    solve, sizes = Search.solve, []
    monkeypatch.setattr(
        Search, "solve", lambda self, nodes: sizes.append(len(nodes)) or solve(self, nodes)
    )
    parameters = {"B": 16, "lazy_tests": False}
    spec = TrialSpec(
        algorithm="pruned", algorithm_parameters=parameters, family=family, n=2**24, **CELL
    )
    assert active_nodes(spec) == (sum(sizes), True)


def test_ako_counts_the_whole_tree_if_it_skips_nothing():
    parameters = {"B": 16, "root_rate": 2 * CELL["K"]}
    spec = TrialSpec(
        algorithm="ako", algorithm_parameters=parameters, family="random", n=16**4, **CELL
    )
    assert active_nodes(spec)[0] == sum(16**level for level in range(5))


def test_pruned_is_predicted_to_read_less_at_the_crossing_and_more_at_a_quarter_of_its_n():
    k, K, n, B = predicted_crossing(worst_case=False)
    algorithms = load_algorithm("pruned", B=B), load_algorithm("gks")

    def ratio(n):
        pruned, gks = (each.explain(n, Gap(k, K))["predicted queries"] for each in algorithms)
        return pruned / gks

    assert ratio(n) < 1 < ratio(n // 4)
