"""Module paths of earlier releases, which go on importing."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).resolve().parents[2]

# Old path and new, both within `oracle_sim` unless they begin with `algorithms.`. A name after a
# colon left its module or was renamed.
MOVED = {
    "algorithm": "plugins.algorithm",
    "algorithms.tree.base": "algorithms.tree.algorithm",
    "algorithms.tree.borders": "algorithms.tree.periods",
    "algorithms.tree.ceilings": "algorithms.tree.constants",
    "algorithms.tree.cost": "algorithms.tree.models",
    "algorithms.tree.crowds": "algorithms.tree.claims",
    "algorithms.tree.crowds:CrowdTesters": "algorithms.tree.claims:PrefixTesters",
    "algorithms.tree.grains": "algorithms.tree.models",
    "algorithms.tree.grains:coarse": "algorithms.tree.models:coarse_sampling",
    "algorithms.tree.grains:fine": "algorithms.tree.models:fine_sampling",
    "algorithms.tree.interrupt": "algorithms.tree.rules",
    "algorithms.tree.leading_mismatch": "algorithms.tree.testers",
    "algorithms.tree.levels": "algorithms.tree.claims",
    "algorithms.tree.levels:Level": "algorithms.tree.claims:SolvedLevel",
    "algorithms.tree.limits": "algorithms.tree.walk",
    "algorithms.tree.limits:Limits": "algorithms.tree.walk:Budget",
    "algorithms.tree.noise": "algorithms.tree.models",
    "algorithms.tree.noise:close_ceiling": "algorithms.tree.models:median_close_ceiling",
    "algorithms.tree.noise:far_floor": "algorithms.tree.models:median_far_floor",
    "algorithms.tree.on_tree": "algorithms.tree.algorithm",
    "algorithms.tree.retests": "algorithms.tree.claims",
    "algorithms.tree.retests:Checks": "algorithms.tree.claims:ClaimChecks",
    "algorithms.tree.shapes": "algorithms.tree.nodes",
    "algorithms.tree.sieve": "algorithms.tree.periods",
    "arrays": "base.arrays",
    "arrays:kernel": "base.kernels:kernel",
    "attack.knobs": "plugins.knobs",
    "bracketing": "comparing.bracketing",
    "comparison": "comparing.comparison",
    "conformance.sizes": "conformance.cases",
    "errors": "base.errors",
    "explanation": "plugins.explanation",
    "family": "plugins.family",
    "gap": "base.gap",
    "harness.breakdown": "reporting.breakdown",
    "harness.catalogue": "plugins.catalogue",
    "harness.cell": "harness.trials.prepared",
    "harness.cell:Cell": "harness.trials.prepared:PreparedCell",
    "harness.cluster": "harness.workers.cluster",
    "harness.crew": "harness.workers.crew",
    "harness.experiment": "harness.experiments.experiment",
    "harness.frames": "harness.trials.frames",
    "harness.grid": "harness.experiments.grid",
    "harness.listings": "cli.listings",
    "harness.processes": "harness.workers.processes",
    "harness.progress": "harness.workers.progress",
    "harness.record": "harness.trials.record",
    "harness.replay": "harness.trials.replay",
    "harness.runner": "harness.workers.runner",
    "harness.saving": "harness.experiments.saving",
    "harness.store": "harness.trials.store",
    "harness.thresholds": "base.thresholds",
    "harness.trial": "harness.trials.trial",
    "harness.worker": "harness.workers.worker",
    "hashing": "base.hashing",
    "parameters": "plugins.parameters",
    "plugins.files": "plugins.loading",
    "plugins.sources": "plugins.fingerprints",
    "registry": "plugins.registry",
    "reporting.claims": "analysis.claims",
    "reporting.crossovers": "analysis.crossovers",
    "reporting.fit": "analysis.fit",
    "reporting.intervals": "analysis.intervals",
    "reporting.summary": "analysis.summary",
    "reporting.sweeps": "analysis.sweeps",
    "reporting.text": "base.printing",
    "sizes": "base.sizes",
}


class _OldPaths:
    """Gives the very module of the new path, so that its classes and its state exist only once."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (old := _old_path(name, path or [])) is None:
            return None
        return ModuleSpec(name, self, loader_state=old)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        assert placeholder.__spec__
        old = placeholder.__spec__.loader_state
        prefix = placeholder.__name__.removesuffix(old)
        module = sys.modules[placeholder.__name__] = import_module(prefix + MOVED[old])
        for was, now in MOVED.items():
            if was.startswith(f"{old}:"):
                home, name = now.split(":")
                setattr(module, was.split(":")[1], getattr(import_module(prefix + home), name))


def _old_path(name: str, folders: Sequence[str]) -> str | None:
    """The key of MOVED that a module's name stands for, if its package lies in `folders`."""
    if name.startswith("oracle_sim.") and (old := name.removeprefix("oracle_sim.")) in MOVED:
        return old
    # A user's own `algorithms` keeps its modules, and ours then loads under a longer name.
    old = "".join(name.partition("algorithms.")[1:])
    if old in MOVED:
        ours = _ROOT.joinpath(*old.split(".")[:-1])
        return old if any(Path(folder).resolve() == ours for folder in folders) else None
    return None


def install() -> None:
    # First in line, or what an upgrade left behind under an old path would be found instead.
    sys.meta_path.insert(0, _OldPaths())
