"""The fixed parts of an export, which are kept as files in `templates`."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..engine.c.names import comment, plain


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=jinja2.select_autoescape(["xml"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "comment": lambda text: "\n".join(comment(text)),
        "plain": plain,
        "printable": lambda text: "".join(c if c.isprintable() else " " for c in str(text)),
        "body": lambda lines: "\n".join(f"    {line}" for line in lines),
    }
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)
