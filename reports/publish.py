"""Run the published experiments and attacks, and write the tables, figures and pages.

    python -m reports.publish [comparison] [worst-case] [overview]

With no argument it writes all three: README.md, worst-case.md, and what the project's README shows.
Records go to results/published, so a second run resumes. After a change to the framework itself,
delete that folder: the key of a record covers only the plug-ins' source.
"""

import shutil
import sys
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Any

import jinja2

import oracle_sim
from oracle_sim import AttackResult, TrialSpec, Verdict
from oracle_sim.base.printing import format_count, format_percent, format_ratio
from oracle_sim.base.sizes import format_size
from oracle_sim.reporting.figures.canvas import Picture
from reports import active_nodes, chromosome, floors, simulation
from reports.study import Study, compared
from reports.winners import Map
from reports.worst_case import WorstCase

HERE = Path(__file__).parent
RESULTS = HERE.parent / "results" / "published"
FIGURES = {
    "scaling-n": "queries-by-n",
    "scaling-k": "queries-by-k",
    "headline": "errors",
    "transition": "chance-of-far",
}
WORST_CASE = HERE / "experiments" / "worst-case.toml"
TABLE_START = "<!-- `make publish` writes this output. -->\n```text\n"
DRAWN = TrialSpec(
    algorithm="pruned", family="block-periodic", side=Verdict.CLOSE, n=2**30, k=8, K=32768
)


def publish_experiment(path: Path) -> Study:
    name, folder = path.stem, RESULTS / path.stem
    print(f"experiment {name}", file=sys.stderr)
    records = oracle_sim.run_experiment(path, folder, progress=True)
    if name in FIGURES:
        oracle_sim.write_report(records, folder)
        copy_figure(folder / "figures", FIGURES[name])
    study = Study.of(records)
    if study.cells:
        verification = oracle_sim.verify(records)
        sections = [
            f"# {name}",
            f"From [{path.name}](../experiments/{path.name}). {verification.tally}",
            oracle_sim.format_table(records, "markdown"),
            *(f"## {title}\n\n{t.as_markdown()}" for title, t in verification.tables().items()),
        ]
        (HERE / "tables" / f"{name}.md").write_text("\n\n".join(sections) + "\n")
        (HERE / "tables" / f"{name}.csv").write_text(oracle_sim.format_table(records, "csv") + "\n")
    return study


def planned_attacks() -> dict[tuple[str, str], dict[str, Any]]:
    """The arguments of each attack, under its group and its target's name."""
    plan, attacks = tomllib.loads((HERE / "attacks.toml").read_text()), {}
    families = compared(oracle_sim.family_names())
    for goal, effort in plan["goals"].items():
        for name, target in plan["targets"].items():
            attacks[goal, name] = {"goal": goal, **effort, **target, "families": families}
    unaided = [name for name in families if name not in plan["withheld"]]
    for name, target in plan["planted"].items():
        attacks["planted", name] = {**plan["goals"]["error"], **target, "families": unaided}
    return attacks | {("worst_case", name): each for name, each in plan["worst_case"].items()}


def run_planned(group: str, name: str, jobs: int | None = None) -> AttackResult:
    print(f"attack on {name}: {group}", file=sys.stderr)
    arguments, folder = planned_attacks()[group, name], RESULTS / "attacks" / f"{name}-{group}"
    with chdir(HERE):
        return oracle_sim.run_attack(folder=folder, jobs=jobs, **arguments)


def publish_attacks(*groups: str) -> dict[str, dict[str, AttackResult]]:
    results: dict[str, dict[str, AttackResult]] = {}
    for group, name in (each for each in planned_attacks() if each[0] in groups):
        results.setdefault(group, {})[name] = result = run_planned(group, name)
        shown = result.smallest or result
        specs, path = [each.spec for each in shown.records], HERE / "worst" / f"{name}-{group}.toml"
        oracle_sim.write_experiment(specs, path, comment=shown.description)
    return results


def publish_overview() -> None:
    """Put what the default run prints into the project's README, and draw its second table."""
    records = oracle_sim.run_experiment(folder=RESULTS / "quick")
    overview, longest = oracle_sim.format_overview(records), max(record.n for record in records)
    figure = oracle_sim.plot(
        records, x="k", where={"n": longest}, worst=True, fits=False, references=["2n"]
    )
    for kind in ("svg", "pdf"):
        figure.savefig(HERE / "figures" / f"worst-case.{kind}")
    readme = HERE.parent / "README.md"
    before, rest = readme.read_text().split(TABLE_START)
    after = rest[rest.index("```") :]
    readme.write_text(f"{before}{TABLE_START}{overview}\n{after}")


def copy_figure(folder: Path, name: str) -> None:
    for kind in ("svg", "pdf", "csv"):
        shutil.copy(folder / f"{name}.{kind}", HERE / "figures")


def save_picture(picture: Picture) -> None:
    for name, content in picture.files().items():
        (HERE / "figures" / name).write_bytes(content)


def render(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE / "templates"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    environment.filters |= {
        "ratio": format_ratio,
        "percent": format_percent,
        "count": format_count,
        "size": format_size,
    }
    return environment.get_template(template).render(
        explain=oracle_sim.explain, error_at_cap=floors.error_at_cap, **values
    )


def publish_comparison() -> None:
    chromosome.fetch(RESULTS / "chromosome.txt")
    experiments = sorted(set((HERE / "experiments").glob("*.toml")) - {WORST_CASE})
    studies = {path.stem.replace("-", "_"): publish_experiment(path) for path in experiments}
    save_picture(floors.picture(studies))
    save_picture(active_nodes.picture())
    save_picture((winners := Map.measure(RESULTS / "map")).picture())
    simulation.TABLE.write_text(simulation.report())
    attacks = publish_attacks("error", "queries", "planted")
    oracle_sim.draw_trial(DRAWN, RESULTS / "drawn")
    for name in ("tree", "reads"):
        copy_figure(RESULTS / "drawn", name)
    page = render("README.md.jinja", attacks=attacks, winners=winners, **studies)
    (HERE / "README.md").write_text(page)


def publish_worst_case() -> None:
    worst = WorstCase(publish_experiment(WORST_CASE))
    page = render("worst-case.md.jinja", worst=worst, attacks=publish_attacks("worst_case"))
    (HERE / "worst-case.md").write_text(page)


PAGES = {
    "comparison": publish_comparison,
    "worst-case": publish_worst_case,
    "overview": publish_overview,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PAGES):
        sys.exit(f"there is no page {min(unknown)!r}: choose from {', '.join(PAGES)}")
    for name in ("tables", "figures", "worst"):
        (HERE / name).mkdir(exist_ok=True)
    for page in sys.argv[1:] or PAGES:
        PAGES[page]()


if __name__ == "__main__":
    main()
