"""The shell command that runs a trial again, from any folder."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from oracle_sim.registry import Plugin, locate
from oracle_sim.sizes import format_size

if TYPE_CHECKING:
    from oracle_sim.harness.cell import Cell


_BARE_TEXT = re.compile(r"(?!(true|false|inf|nan)$)[A-Za-z/][\w./-]*")


def format_value(value: Any) -> str:
    """A parameter's value as `--set` reads it."""
    if value is None:
        return "none"
    if isinstance(value, str) and _BARE_TEXT.fullmatch(value):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def _plugin_words(
    option: str, setter: str, plugin: Plugin[Any], settings: Mapping[str, Any], folder: str | None
) -> Iterator[str]:
    path, _, cls = plugin.name.rpartition(":")
    yield from (option, f"{locate(path, folder)}:{cls}" if plugin.file else plugin.name)
    for name, value in plugin.located(settings, folder).items():
        yield from (setter, f"{name}={format_value(value)}")


def replay_command(cell: "Cell", seed: int, *, isolate: bool) -> str:
    spec, folder = cell.spec, cell.spec.base_folder
    words = ["oracle-sim", "trial"]
    words += _plugin_words(
        "--algorithm", "--set", cell.algorithm_plugin, spec.algorithm_parameters, folder
    )
    words += _plugin_words(
        "--family", "--family-set", cell.family_plugin, spec.family_parameters, folder
    )
    words += ["--side", spec.side] if spec.distance is None else ["--distance", str(spec.distance)]
    words += ["-n", format_size(spec.n), "-k", str(spec.k), "-K", str(spec.K), "--seed", str(seed)]
    for option, limit in (("--budget", spec.budget), ("--time-limit", spec.time_limit)):
        words += [] if limit is None else [option, str(limit)]
    flags = {
        "--literal": spec.literal,
        "--allow-unsupported": cell.smallest_K > spec.K,
        "--isolate": isolate,
    }
    return shlex.join([*words, *(flag for flag, is_set in flags.items() if is_set)])
