"""A report as one HTML file that needs nothing else, laid out for A4."""

import base64
from collections.abc import Iterator
from html import escape
from itertools import count
from xml.etree.ElementTree import tostring

from sharing.model.result import Verdict
from sharing.report import fragments
from sharing.report.blocks import Address, Equations, Headlines, Outline, Picture, Section, Table, Text
from sharing.report.equations import mathml
from sharing.report.paper import column_blocks


def _math(latex: str, inline: bool = False) -> str:
    return tostring(mathml(latex, inline=inline), "unicode", short_empty_elements=False)


def _equations(block: Equations) -> str:
    rows = "".join(f"<tr><td>{_math(s, True)}</td><td>{escape(text)}</td></tr>" for s, text in block.symbols.items())
    return "".join(map(_math, block.lines)) + f'<p>where</p><table class="symbols">{rows}</table>' * bool(rows)


def _body(outline: Outline) -> Iterator[str]:
    tables, figures = count(1), count(1)
    for block in outline.blocks:
        match block:
            case Section(title, 1):
                yield f"<h2>{escape(title)}</h2>"
            case Section(title):
                yield f"<h3>{escape(title)}</h3>"
            case Text(text, lead, kind):
                yield f'<p class="{kind}" dir="auto">{f"<b>{escape(lead)}</b> " * bool(lead)}{escape(text)}</p>'
            case Verdict(status, text):
                yield fragments.callout(status, text, "sh-verdict")
            case Headlines(shown):
                yield fragments.headlines(shown)
            case Table(caption, table):
                yield f"<h4>Table {next(tables)}. {escape(caption)}</h4>"
                yield '<p class="small">Further columns of the same rows</p>'.join(
                    map(fragments.table, column_blocks(table))
                )
            case Picture(caption, png, note):
                image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                title = f"<h4>Figure {next(figures)}. {escape(caption)}</h4>"
                yield f"<figure>{title}{image}{fragments.note(note)}</figure>"
            case Equations():
                yield _equations(block)
            case Address(url):
                yield f'<p class="small"><a href="{escape(url)}">{escape(url)}</a></p>'


def html_bytes(outline: Outline) -> bytes:
    title = escape(outline.title)
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{fragments.stylesheet()}{fragments.stylesheet('print.css')}</style></head>"
        f'<body><h1 dir="auto">{title}</h1><p>{escape(outline.subtitle)}</p>{"".join(_body(outline))}</body></html>'
    ).encode(errors="replace")
