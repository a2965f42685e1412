"""A report's content, and its form as one HTML file and as Markdown."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from hashlib import sha256
from importlib.resources import files

import attrs
import jinja2

from oracle_sim.analysis.claims import Claim
from oracle_sim.base.printing import escape_markdown, printable
from oracle_sim.reporting.figures.canvas import Picture
from oracle_sim.reporting.layout import Table

_TITLE = "Queries and errors"


@attrs.frozen(kw_only=True)
class Page:
    """In the order of reading: the conclusions first, and the table of every cell last."""

    summary: str
    failed_claims: Sequence[Claim]
    findings: Sequence[str]
    tables: Mapping[str, Table]
    pictures: Sequence[Picture]
    details: Mapping[str, Table]
    results: Table

    def as_markdown(self) -> str:
        parts = [f"# {_TITLE}", escape_markdown(self.summary)]
        failures = [
            f"{claim.algorithm}, {claim.subject} (declared: {claim.declared}): {claim.evidence}"
            for claim in self.failed_claims
        ]
        for title, items in {"Failed claims": failures, "Findings": self.findings}.items():
            if items:
                parts += [f"## {title}", "\n".join(f"- {escape_markdown(each)}" for each in items)]
        for title, table in self.tables.items():
            parts += [f"## {title}", table.as_markdown()]
        for picture in self.pictures:
            stem, title = f"figures/{picture.name}", escape_markdown(picture.title)
            parts += [
                f"## {title}",
                f"![{title}]({stem}.svg)",
                f"{escape_markdown(picture.caption)} [PDF]({stem}.pdf), [data]({stem}.csv).",
            ]
        for title, table in {**self.details, "Results": self.results}.items():
            parts += [f"## {title}", table.as_markdown()]
        return "\n\n".join(parts)

    def as_html(self) -> str:
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.filters.update(printable=printable, base64=_base64, digest=_digest)
        template, style, script = (
            (files("oracle_sim.reporting") / f"page.{kind}").read_text(encoding="utf-8")
            for kind in ("html.jinja", "css", "js")
        )
        page = environment.from_string(template)
        return page.render(title=_TITLE, page=self, style=style, script=script)


def _base64(raw: bytes) -> str:
    return b64encode(raw).decode()


def _digest(text: str) -> str:
    """How a Content-Security-Policy names the one script or style sheet that may run."""
    return f"sha256-{_base64(sha256(text.encode()).digest())}"
