"""Finding algorithms and families by name, the built-in ones just as a user's."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import attrs

from oracle_sim.algorithm import Algorithm
from oracle_sim.errors import InputError
from oracle_sim.family import Family

ALGORITHMS = "oracle_sim.algorithms"
FAMILIES = "oracle_sim.adversaries"


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one."""
    choices = sorted(known)
    nearest = get_close_matches(name, choices, n=1)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return InputError(f"unknown {what} {name!r}: {hint}known: {', '.join(choices) or 'none'}")


@cache
def _installed(group: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=group)}


def _create(group: str, what: str, name: str, parameters: Mapping[str, Any]) -> Any:
    if name not in _installed(group):
        raise unknown_name(what, name, _installed(group))
    plugin = _installed(group)[name].load()
    for key in parameters:
        if key not in attrs.fields_dict(plugin):
            raise unknown_name(f"parameter of {name}", key, attrs.fields_dict(plugin))
    return plugin(**parameters)


def algorithm_names() -> list[str]:
    return sorted(_installed(ALGORITHMS))


def family_names() -> list[str]:
    return sorted(_installed(FAMILIES))


def load_algorithm(name: str, /, **parameters: Any) -> Algorithm:
    algorithm: Algorithm = _create(ALGORITHMS, "algorithm", name, parameters)
    return algorithm


def load_family(name: str, /, **parameters: Any) -> Family:
    family: Family = _create(FAMILIES, "family", name, parameters)
    return family
