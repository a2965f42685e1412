"""Write the data of these tests, from whichever `oracle_sim` is first on the path.

    python -m tests.promises.freeze release       its interface and its manual's examples
    python -m tests.promises.freeze pins FAMILY   the pins that a family still lacks

For another checkout, run it there with PYTHONPATH=CHECKOUT:THIS_REPOSITORY. What has been written
is never replaced: if a test fails, it is the code that has to change.
"""

import ast
import enum
import inspect
import json
import pkgutil
import re
import sys
import tempfile
import tomllib
from pathlib import Path

import attrs
import numpy as np

import oracle_sim
from tests.manual import examples, pages
from tests.promises import pins
from tests.promises.interface import RELEASES, commands, parameters_of, read_rows

CHECKOUT = Path(oracle_sim.__file__).parent.parent
PROTOCOLS = {"__call__", "__len__", "__getitem__", "__iter__", "__enter__", "__exit__"}
# Names that the manual gives in prose, apart from their module.
IN_PROSE = [
    "algorithms.pruned:Search.solve",
    "oracle_sim.attack.knobs:search_choice",
    "oracle_sim.parameters:at_least",
    "oracle_sim.parameters:one_of",
    "oracle_sim.parameters:strictly_between",
]

SMALL = {"n": 5003, "k": 8, "K": 64}
HUGE = [{"n": 2**60, "k": 6, "K": 14}, {"n": 10**15 + 37, "k": 5, "K": 11}]
# Parameters other than the defaults. The first of each list is also pinned at a huge n.
VARIANTS = {
    "block-periodic": [{"period": 5, "blocks": 3, "alphabet": 7}, {"indel_share": 0.25}],
    "burst": [
        {"place": "boundary", "spacing": 5, "depth": 3},
        *({"place": place} for place in ("start", "end", "anywhere")),
    ],
    "composite": [
        {"period": 3, "blocks": 4, "periodic_share": 0.9, "focus": 2},
        {"sites": "strides", "phase": 3},
        *({"sites": sites} for sites in ("spread", "start", "end", "ends")),
    ],
    "file": [{"path": pins.TEXT_FILE, "repeat": True}, {"indel_share": 0.25}],
    "hidden-shift": [{"per_block": True}, {"alphabet": 7}],
    "marks": [
        {"period": 2, "length": 3, "mark": "block", "cluster": 4, "texts": 2, "stretch": 3},
        {"roughness": "jitter", "jump": 3, "scattered": True, "drift": "clusters"},
        {"roughness": "missing", "drift": "moved", "density": 2},
        {"jump": 2, "group": 3, "drift": "doubling", "spacing": 2},
        {"period": 2, "pattern": "sparse", "offset": 1, "flaws": 2, "spacing": 3},
    ],
    "moved-clusters": [{"defects": 2, "shift": 3, "depth": 5}],
    "moved-defects": [{"shift": 11}],
    "needle": [{"alphabet": 2}],
    "periodic": [{"period": 7, "alphabet": 3}, {"period": 1}],
    "random": [
        {"alphabet": 26, "indel_share": 0.5},
        {"indel_share": 1.0},
        *({"drift": drift} for drift in ("alternating", "one-way")),
    ],
    "rolled-leaves": [{"alphabet": 2, "roll": 2, "cell": 40, "phase": -3, "layout": "spread"}],
    "scripted": [
        {"motif": "rotation", "length": 2, "places": "cut 3x4"},
        {"motif": "indel", "text": "periodic", "period": 3},
        {"motif": "cluster", "length": 1, "free_every": 2},
        {"motif": "cycle", "places": "5+30*40/50"},
    ],
    "sparse-drift": [{"period": 2, "group": 3, "reach": 2}, {"group": 1}],
    "unrelated": [{"alphabet": 26}],
    "zigzag": [{"alphabet": 9, "shift": 3, "stretches": 2}],
}


def append_rows(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.writelines(json.dumps(row) + "\n" for row in rows)


def module_paths():
    files = (path.relative_to(CHECKOUT) for path in CHECKOUT.glob("oracle_sim/**/*.py"))
    return sorted(".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in files)


def exported_names(modules):
    for line in ast.parse((CHECKOUT / "oracle_sim/__init__.pyi").read_text()).body:
        yield from (f"oracle_sim.{line.module}:{alias.name}" for alias in line.names)
    for module in modules:
        yield from (f"{module}:{n}" for n in getattr(pkgutil.resolve_name(module), "__all__", []))


def documented_names(not_names):
    yield from IN_PROSE
    for path in [*pages(CHECKOUT), *CHECKOUT.glob("examples/*.py")]:
        text = path.read_text()
        for module, names in re.findall(r"from (oracle_sim[\w.]*) import (\([^)]*|.*)", text):
            yield from (f"{module}:{name}" for name in re.findall(r"\w+", names))
        for dotted in set(re.findall(r"\boracle_sim(?:\.\w+)+", text)) - not_names:
            yield dotted.replace(".", ":", 1)


def describe(name):
    found = pkgutil.resolve_name(name)
    is_class = inspect.isclass(found)
    if inspect.isroutine(found) or (is_class and not issubclass(found, Exception | enum.Enum)):
        return {"name": name, "parameters": parameters_of(found)}
    return {"name": name}


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("oracle_sim")]
    names = {name for base in ours for name in vars(base)}
    return {name for name in names if name in PROTOCOLS or not name.startswith("_")}


def freeze_release():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    folder, groups, modules = RELEASES / project["version"], project["entry-points"], module_paths()
    folder.mkdir(parents=True)
    append_rows(folder / "modules.jsonl", modules)

    plugins = [
        {"group": group, "name": name, "class": target, "defaults": defaults(target)}
        for group, points in groups.items()
        for name, target in points.items()
    ]
    append_rows(folder / "plugins.jsonl", plugins)

    names = {*exported_names(modules), *documented_names({*groups, *modules})}
    names |= {plugin["class"] for plugin in plugins}
    # A class may have several names. Its members are listed under the shortest.
    found = {name: pkgutil.resolve_name(name) for name in sorted(sorted(names), key=len)[::-1]}
    classes = {kind: name for name, kind in found.items() if inspect.isclass(kind)}
    names |= {f"{name}.{member}" for kind, name in classes.items() for member in members(kind)}
    append_rows(folder / "names.jsonl", map(describe, sorted(names)))
    append_rows(folder / "commands.jsonl", ({"name": n, **c} for n, c in commands().items()))

    for page in filter(examples, pages(CHECKOUT)):
        # The suffix keeps formatters away from the code in it.
        copy = folder / "manual" / f"{page.relative_to(CHECKOUT)}.txt"
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text("\n".join(fenced(*block) for block in examples(page)))


def defaults(target):
    return attrs.asdict(pkgutil.resolve_name(target)())


def fenced(language, title, text):
    heading = f'{language} title="{title}"' if title else language
    return f"```{heading}\n{text}```\n"


def specs(family):
    variants = VARIANTS[family]
    for side, distance in (("close", 5), ("far", 23)):
        yield {"side": side, **SMALL}
        yield {"side": side, **SMALL, "seed": 1}
        yield {"side": side, **SMALL, "seed": 2, "distance": distance}
        yield {"side": side, "n": 100_000, "k": 33, "K": 1100}
        for parameters in [*variants, {"pinned_seed": 7}]:
            yield {"side": side, **SMALL, "seed": 3, "family_parameters": parameters}
        yield {"side": side, **HUGE[0]}
        yield {"side": side, **HUGE[1], "seed": 4, "family_parameters": variants[0]}


def borders_of(pair):
    """The ends of all pieces, less those that the reads around an earlier one cover well."""
    bounds = np.union1d(pair.x.table.bounds, pair.y.table.bounds).tolist()
    kept = bounds[:1]
    for bound in bounds:
        if bound - kept[-1] > pins.REACH // 2:
            kept.append(bound)
    return kept


def freeze_pins(family):
    path = pins.PINS / f"{family}.jsonl"
    pinned = [pin["spec"] for pin in read_rows(path)] if path.exists() else []
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for spec in (spec for spec in specs(family) if spec not in pinned):
            pair = pins.build(family, spec, Path(folder))
            borders = borders_of(pair) if spec["n"] > 2**20 else None
            rows.append({"spec": spec, "digests": pins.digests(pair, borders), "borders": borders})
    append_rows(path, rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["release"]:
            freeze_release()
        case ["pins", *families] if families:
            for family in families:
                freeze_pins(family)
        case _:
            sys.exit(__doc__)
    print("written from", CHECKOUT)
