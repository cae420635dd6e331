"""Self-contained HTML pages from Jinja2 templates, in which other people's text stays text.

A package keeps its templates in a folder named `templates`. They may extend `page.html`, which
can load nothing and runs no script, and import the `table` macro from `table.html`.
"""

from functools import cache

import jinja2
from markupsafe import Markup

from tdg_engine.runtime.console import printable


def render(package: str, template: str, **values: object) -> str:
    """Fill one of a package's templates. Every value is escaped unless it is `Markup`."""
    return _environment(package).get_template(template).render(values)


@cache
def _environment(package: str) -> jinja2.Environment:
    loaders = [jinja2.PackageLoader(name) for name in (package, "tdg_engine.runtime")]
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
