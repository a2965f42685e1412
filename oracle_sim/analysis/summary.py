"""Records pooled into cells: the trials that differ in nothing but their seed."""

import json
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from oracle_sim.analysis.intervals import clopper_pearson, median_ranks
from oracle_sim.base.gap import Verdict
from oracle_sim.base.html_tables import html_table
from oracle_sim.base.printing import counted, format_count, printable
from oracle_sim.base.sizes import format_size
from oracle_sim.harness.trials.record import Record, Status
from oracle_sim.harness.trials.results import MOST_ROWS, few, size_ranges

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items under each key, both in order of appearance."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@attrs.frozen(cache_hash=True)
class Variant:
    """An algorithm or a family, with its parameters and the fingerprint of its source.

    `label` is the name and whatever tells this variant from the others that were summarised.
    """

    name: str
    parameters: Mapping[str, Any] = attrs.field(hash=False)
    source: str
    label: str


@attrs.frozen(kw_only=True)
class Cell:
    """The trials of one algorithm on one family, side and size, under the same limits.

    A trial that failed counts as an error and ranks as more costly than any that finished. So a
    quantile that falls on one is None, and so are the mean and the maximum of its cell. Quantiles
    are counts that occurred: between two, the higher.
    """

    algorithm: Variant
    family: Variant
    side: Verdict
    n: int
    k: int
    K: int
    distance: int | None
    budget: int | None
    time_limit: float | None
    literal: bool

    supported: bool
    proven: bool
    declared_error: float
    declared_queries: float
    bound_formula: str
    shape: str = ""
    """The formula that the cost is declared to follow, if there is one."""

    trials: int
    wrong: int
    """Trials that gave the wrong verdict."""
    failures: Mapping[Status, int] = attrs.field(hash=False)
    """Trials that gave none, by outcome."""
    said_far: int
    median: int | None
    median_interval: tuple[int | None, int | None]
    """Two order statistics that cover the true median with 95% confidence, given six trials."""
    p90: int | None
    median_x: int | None
    median_y: int | None
    input_length: int
    """The median of the two lengths together."""
    records: tuple[Record, ...] = attrs.field(repr=False, eq=False)

    def __repr__(self) -> str:
        pair = self.side if self.distance is None else f"distance {self.distance}"
        return printable(
            f"<Cell of {self.algorithm.label} on {self.family.label}, {pair}, "
            f"{size_ranges([self])}: median {format_count(self.median)} queries, "
            f"{self.errors}/{self.trials} errors>"
        )

    def _repr_html_(self) -> str:
        return Cells([self])._repr_html_()

    @property
    def side_is_proven(self) -> bool:
        """Whether a proof backs `declared_error`. `proven` speaks of both sides."""
        return self.proven or (bool(self.records) and all(r.side_is_proven for r in self.records))

    @property
    def failed(self) -> int:
        return sum(self.failures.values())

    @property
    def counts(self) -> list[int]:
        """The queries of each trial that gave a verdict."""
        finished = (record.queries for record in self.records if record.status == Status.OK)
        return [count for count in finished if count is not None]

    @property
    def mean(self) -> float | None:
        counts = self.counts
        return sum(counts) / self.trials if len(counts) == self.trials else None

    @property
    def max(self) -> int | None:
        counts = self.counts
        return max(counts) if len(counts) == self.trials else None

    @property
    def errors(self) -> int:
        return self.wrong + self.failed

    @property
    def error_rate(self) -> float:
        return self.errors / self.trials

    @property
    def error_interval(self) -> tuple[float, float]:
        return clopper_pearson(self.errors, self.trials)

    @property
    def share_read(self) -> float | None:
        """The median over the length of both strings. Repeats count, so it can exceed 1."""
        return self._median_times(1, self.input_length)

    @property
    def per_n_over_k(self) -> float | None:
        return self._median_times(self.k, self.n) if self.k else None

    @property
    def per_n_over_K(self) -> float | None:
        return self._median_times(self.K, self.n)

    def _median_times(self, numerator: int, denominator: int) -> float | None:
        if self.median is None or denominator == 0:
            return None
        return self.median * numerator / denominator


class Cells(list[Cell]):
    """A list that prints briefly."""

    def __repr__(self) -> str:
        if not self:
            return "<0 cells>"
        return (
            f"<{counted(len(self), 'cell')} of {few(cell.algorithm.label for cell in self)} on "
            f"{few(cell.family.label for cell in self)}; {size_ranges(self)}>"
        )

    def _repr_html_(self) -> str:
        # Beside each cost stand the errors of both sides, so that a constant answer shows.
        alike = grouped(self, lambda cell: (cell.algorithm, cell.n, cell.k, cell.K))

        def row(cell: Cell) -> list[str]:
            sides = grouped(alike[cell.algorithm, cell.n, cell.k, cell.K], lambda each: each.side)
            wrong = ", ".join(
                f"{side} {sum(each.wrong for each in own)}/{sum(each.trials for each in own)}"
                for side, own in sides.items()
            )
            sizes = map(format_size, (cell.n, cell.k, cell.K))
            counts = format_count(cell.median), f"{cell.errors}/{cell.trials}", wrong
            return [cell.algorithm.label, cell.family.label, str(cell.side), *sizes, *counts]

        names = ["algorithm", "family", "side"]
        columns = [*names, "n", "k", "K", "median", "errors", "wrong at these sizes"]
        return html_table(columns, list(map(row, self)), words=names, most_rows=MOST_ROWS)


def summarise(records: Iterable[Record]) -> list[Cell]:
    """Pool records into cells, sorted by algorithm, family, side and size.

    Instances inside the gap have no wrong answer and are left out; `all_cells` keeps them.
    """
    return Cells(cell for cell in all_cells(records) if cell.distance is None)


def all_cells(records: Iterable[Record]) -> list[Cell]:
    groups = grouped(records, _cell_key)
    labels = [(key, record) for key, group in groups.items() for record in group]
    algorithms = _labelled(
        _variants(key[0] for key in groups),
        {key[0]: record.algorithm_label for key, record in labels if record.algorithm_label},
    )
    families = _labelled(
        _variants(key[1] for key in groups),
        {key[1]: record.family_label for key, record in labels if record.family_label},
    )
    cells = [_pool(group, algorithms[key[0]], families[key[1]]) for key, group in groups.items()]
    return sorted(cells, key=_cell_order)


def supported_parts(cells: Iterable[Cell]) -> list[Cell]:
    """The trials that the guarantee covers. Pairs of unequal lengths can leave a cell mixed."""
    parts = ((cell, [each for each in cell.records if each.supported]) for cell in cells)
    return [
        cell if cell.supported else _pool(records, cell.algorithm, cell.family)
        for cell, records in parts
        if cell.supported or records
    ]


def format_parameters(parameters: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={str(value).lower() if isinstance(value, bool) else value}"
        for name, value in sorted(parameters.items())
    )


def shared_parameters(settings: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The parameters that have one value in all of `settings`."""
    return {
        name: value
        for name, value in settings[0].items()
        if all(name in other and repr(other[name]) == repr(value) for other in settings)
    }


def variant_order(variant: Variant) -> tuple[Any, ...]:
    """A sort key under which numeric parameters go by value."""
    values = [
        (name, (0, value, "") if isinstance(value, int | float) else (1, 0, str(value)))
        for name, value in sorted(variant.parameters.items())
    ]
    return variant.name, values, variant.source, variant.label


_Identity = tuple[str, str, str, str]
"""A plug-in's name, its parameters as JSON, and the fingerprints of its source and its data."""

_canonical = json.JSONEncoder(sort_keys=True, default=str).encode


def _cell_key(record: Record) -> tuple[_Identity, _Identity, tuple[Any, ...]]:
    sizes = (record.side, record.n, record.k, record.K, record.distance)
    for_algorithm = _canonical(dict(record.algorithm_parameters))
    for_family = _canonical(dict(record.family_parameters))
    return (
        (record.algorithm, for_algorithm, record.algorithm_source, ""),
        (record.family, for_family, record.family_source, record.family_data or ""),
        (*sizes, record.budget, record.time_limit, record.literal),
    )


def _cell_order(cell: Cell) -> tuple[Any, ...]:
    optional = (cell.distance, cell.budget, cell.time_limit)
    return (
        variant_order(cell.algorithm),
        variant_order(cell.family),
        (cell.side, cell.n, cell.k, cell.K),
        [-1 if value is None else value for value in optional],
        cell.literal,
    )


def _variants(identities: Iterable[_Identity]) -> dict[_Identity, Variant]:
    variants = {}
    for name, namesakes in grouped(sorted(set(identities)), lambda each: each[0]).items():
        shared = shared_parameters([json.loads(each[1]) for each in namesakes])
        sources = _suffixes({each[2] for each in namesakes})
        for (setting, source), alike in grouped(namesakes, lambda each: each[1:3]).items():
            parameters, data = json.loads(setting), _suffixes({each[3] for each in alike})
            own = {key: value for key, value in parameters.items() if key not in shared}
            stem = f"{name}({format_parameters(own)})" if own else name
            for identity in alike:
                label = stem + sources[source] + data[identity[3]]
                variants[identity] = Variant(name, parameters, source, label)
    return variants


def _labelled(
    variants: Mapping[_Identity, Variant], labels: Mapping[_Identity, str]
) -> dict[_Identity, Variant]:
    """Show the user's labels, each with as much as tells its variant from every other."""
    texts = {}
    for label, owners in grouped(sorted(labels), labels.__getitem__).items():
        shared = shared_parameters([variants[owner].parameters for owner in owners])
        for owner in owners:
            own = {k: v for k, v in variants[owner].parameters.items() if k not in shared}
            texts[owner] = f"{label}({format_parameters(own)})" if own else label
    taken = {variant.label for owner, variant in variants.items() if owner not in labels}
    taken |= {text for text, count in Counter(texts.values()).items() if count > 1}
    shown = dict(variants)
    for owner, text in texts.items():
        while text in taken:
            text += f" [{variants[owner].label}]"
        taken.add(text)
        shown[owner] = attrs.evolve(variants[owner], label=text)
    return shown


def _suffixes(fingerprints: set[str]) -> dict[str, str]:
    """Enough of each fingerprint to tell it from the others, and nothing for a lone one."""
    digits = 6
    while len({each[:digits] for each in fingerprints}) < len(fingerprints):
        digits += 1
    return {each: f"@{each[:digits]}" if len(fingerprints) > 1 else "" for each in fingerprints}


def _pool(group: Sequence[Record], algorithm: Variant, family: Variant) -> Cell:
    # A trial given twice is still one trial: counting both would narrow every interval.
    by_seed = {record.seed: record for record in group}
    records = tuple(by_seed[seed] for seed in sorted(by_seed))
    finished = [record for record in records if record.status == Status.OK]
    first, trials = (finished or records)[0], len(records)

    def ranked(counts: Iterable[int | None]) -> list[int | None]:
        known = sorted(count for count in counts if count is not None)
        return [*known, *[None] * (trials - len(known))]

    queries, middle = ranked(record.queries for record in finished), trials // 2
    low, high = median_ranks(trials)
    lengths = sorted(
        record.length_x + record.length_y
        for record in records
        if record.length_x is not None and record.length_y is not None
    )
    failures = Counter(record.status for record in records if record.status != Status.OK)
    return Cell(
        algorithm=algorithm,
        family=family,
        side=first.side,
        n=first.n,
        k=first.k,
        K=first.K,
        distance=first.distance,
        budget=first.budget,
        time_limit=first.time_limit,
        literal=first.literal,
        supported=all(record.supported for record in records),
        proven=all(record.proven for record in records),
        declared_error=first.declared_error,
        declared_queries=first.declared_queries,
        bound_formula=first.bound_formula,
        shape=first.declared_shape,
        trials=trials,
        wrong=sum(not record.correct for record in finished),
        failures=dict(sorted(failures.items())),
        said_far=sum(record.verdict == Verdict.FAR for record in finished),
        median=queries[middle],
        median_interval=(queries[low], queries[high]),
        p90=queries[-(-9 * (trials - 1) // 10)],
        median_x=ranked(record.queries_x for record in finished)[middle],
        median_y=ranked(record.queries_y for record in finished)[middle],
        input_length=lengths[len(lengths) // 2] if lengths else 2 * first.n,
        records=records,
    )
