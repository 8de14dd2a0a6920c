"""A report as one HTML file that needs nothing else, laid out for A4."""

import base64
from collections.abc import Iterator
from html import escape
from itertools import count
from xml.etree.ElementTree import tostring

from sharing.model.result import Verdict
from sharing.report import fragments
from sharing.report.blocks import Address, Equations, Outline, Picture, Section, Table, Text
from sharing.report.equations import mathml
from sharing.report.paper import column_blocks
from sharing.words import printable


def _math(latex: str, inline: bool = False) -> str:
    return tostring(mathml(latex, inline=inline), "unicode", short_empty_elements=False)


def _equations(block: Equations) -> str:
    lines = "".join(map(_math, block.lines))
    rows = "".join(
        f"<tr><td>{_math(symbol, inline=True)}</td><td>{escape(meaning)}</td></tr>"
        for symbol, meaning in block.symbols.items()
    )
    return f'{lines}<p>where</p><table class="symbols">{rows}</table>' if rows else lines


def _body(outline: Outline) -> Iterator[str]:
    """Yield the HTML of each block."""
    tables = count(1)
    figures = count(1)
    for block in outline.blocks:
        match block:
            case Section(title, 1):
                yield f"<h2>{escape(title)}</h2>"
            case Section(title):
                yield f"<h3>{escape(title)}</h3>"
            case Text(text, lead, kind):
                bold = f"<b>{escape(lead)}</b> " if lead else ""
                yield f'<p class="{kind}" dir="auto">{bold}{escape(text)}</p>'
            case Verdict(status, text):
                yield fragments.callout(status, text, "sh-verdict")
            case Table(caption, table):
                yield f"<h4>Table {next(tables)}. {escape(caption)}</h4>"
                yield '<p class="small">Further columns of the same rows</p>'.join(
                    map(fragments.table, column_blocks(table))
                )
            case Picture(caption, png, note, ends_first_page):
                image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                title = f"<h4>Figure {next(figures)}. {escape(caption)}</h4>"
                place = "first" if ends_first_page else "later"
                yield f'<figure class="{place}">{title}{image}{fragments.note(note)}</figure>'
            case Equations():
                yield _equations(block)
            case Address(url) if not block.has_server:
                yield f'<p class="address">{escape(url)}</p>'
            case Address(url):
                yield f'<p class="address"><a href="{escape(url)}">{escape(url)}</a></p>'


def html_bytes(outline: Outline) -> bytes:
    """Return the report as one HTML file, with its pictures inside it and no script."""
    title = escape(outline.title)
    return printable(
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{fragments.stylesheet()}{fragments.stylesheet('print.css')}</style></head>"
        f'<body><h1 dir="auto">{title}</h1><p>{escape(outline.subtitle)}</p>{"".join(_body(outline))}</body></html>'
    ).encode()
