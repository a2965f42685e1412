"""The released modules of `algorithms.tree` keep importing, and never in place of a user's own."""

import subprocess
import sys
from importlib import import_module

import pytest

from oracle_sim.base.old_paths import MOVED

RELEASED = {
    "base": "TreeAlgorithm",
    "borders": "ABSENT GRAM rolled smallest_periods first_two_occurrences",
    "ceilings": "LEAF_PRICE OVERCHARGE_SHARE shift_price depth tree_ceiling "
    "close_ceiling count_for required_K",
    "constants": "Constants",
    "cost": "pruned_cost ako_cost lean_cost",
    "crowds": "CrowdTesters",
    "grains": "fine coarse kept_of_shifts",
    "interrupt": "Interrupt",
    "leading_mismatch": "candidate_shifts",
    "levels": "Level Claims best_shifts trace",
    "limits": "Limits",
    "many_shifts": "many_shifts",
    "nodes": "Estimates NOBODY UNTESTED Nodes",
    "noise": "far_floor close_ceiling",
    "on_tree": "OnTree by_threshold",
    "precision_sampling": "UNIFORM repetitions_for exponentials precision precisions recover "
    "range_minima sums_by_threshold sums_by_median",
    "retests": "Checks",
    "rules": "random_like_rule periodic_rule",
    "shapes": "leaf_sizes pruned_tree",
    "sieve": "may_have_period",
    "testers": "APERIODIC UNMATCHED fresh_samples Testers",
    "walk": "EvidentlyFarError Walk",
}


def run(folder, script):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", RELEASED)
def test_a_module_has_the_names_that_it_had(path):
    assert set(RELEASED[path].split()) <= set(vars(import_module(f"algorithms.tree.{path}")))


def test_an_old_path_can_be_the_first_import_and_replaces_nothing_in_the_new_module(tmp_path):
    moved = {old: new for old, new in MOVED.items() if old.startswith("algorithms.")}
    script = f"""
from algorithms.tree.sieve import may_have_period
from importlib import import_module

modules = {{old: import_module(new) for old, new in {moved}.items() if ":" not in old}}
before = {{old: dict(vars(module)) for old, module in modules.items()}}
for old, module in modules.items():
    assert import_module(old) is module, old
    assert all(vars(module)[name] is value for name, value in before[old].items()), old

from algorithms.tree import ceilings, noise
assert noise.close_ceiling is not ceilings.close_ceiling
"""
    run(tmp_path, script)


def test_a_package_of_the_user_keeps_its_modules_and_ours_have_their_old_paths_too(tmp_path):
    (tmp_path / "algorithms" / "tree").mkdir(parents=True)
    for name in ("__init__", "tree/__init__", "tree/base"):
        (tmp_path / "algorithms" / f"{name}.py").write_text('OWNER = "user"\n')
    script = """
from importlib.util import find_spec
from oracle_sim import load_algorithm

pruned = load_algorithm("pruned")
from algorithms.tree.base import OWNER
assert find_spec("algorithms.tree.sieve") is None

from oracle_sim.plugins.built_ins.algorithms.tree.base import TreeAlgorithm
assert isinstance(pruned, TreeAlgorithm)
"""
    run(tmp_path, script)
