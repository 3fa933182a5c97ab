"""The one page builder: blocks into a self-contained HTML file. Every value is escaped."""

import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from markupsafe import Markup, escape

from fem.messages.phrase import Words
from fem.messages.units import Units
from postprocess.present.blocks import Alarm, Block, Formula, as_shown
from postprocess.present.style import data_uri, house_style, inline_image
from postprocess.writing.files import write_text
from postprocess.writing.text import printable

_UNIT = re.compile(r"(?<=\d) (?=%|(?:kNm?|mm|MPa|µm/m|kip|ksi|klf)\b)")
_SYMBOL = re.compile(
    r"(?<![\w.])(?:([FMVW])_?(el|pl|cr)|(f)([yu])|(I)([yz])|(A)(v)|(θ)(u|pl)|([AvIFσM])_(i|pl|Rd))(?![A-Za-z0-9_])"
)
_SUBSCRIPT = re.compile(r"_(\w+(?:,\w+)?)", re.ASCII)


def write_page(path: Path, title: str, subtitle: Words, blocks: Iterable[Block], units: Units) -> Path:
    """Write a page, whole or not at all."""
    write_text(path, page_text("page.html", title, subtitle, blocks, units))
    return path


def page_text(
    template: str, title: str, subtitle: Words, blocks: Iterable[Block], units: Units, **more: object
) -> str:
    """`blocks` is consumed in the house style, so it may draw lazily. `more` is for the template."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("postprocess.present")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    with house_style():
        return templates.get_template(template).render(
            title=printable(title),
            subtitle=printable(units.text(subtitle)),
            blocks=((type(block).__name__, as_shown(block, units)) for block in blocks),
            version=version("plastibeam"),
            typeset=typeset,
            cell=lambda text: typeset(text) if isinstance(text, Formula) else text,
            is_alarm=lambda text: isinstance(text, Alarm),
            image=inline_image,
            data_uri=data_uri,
            **more,
        )


def typeset(text: str) -> Markup:
    """The text, escaped, with subscripts on its symbols, units kept on their line and `commands` as code."""
    html = _UNIT.sub("\u00a0", str(escape(text)))
    if isinstance(text, Formula):
        return Markup(_SUBSCRIPT.sub(r"<sub>\1</sub>", html.replace("·", "\u2009·\u2009")))
    html = _SYMBOL.sub(lambda match: "{}<sub>{}</sub>".format(*filter(None, match.groups())), html)
    return Markup(re.sub(r"`([^`<]+)`", r"<code>\1</code>", html))
