from sharing import api
from sharing.exchange.saved.links import make_link
from sharing.report.blocks import Equations, Picture, Section, Table
from sharing.report.disclosure import disclosed
from sharing.report.outline import outline


def plan_of(name, given, *, disclose="all", brief=False, base_url=""):
    request, _ = api.read_request(name, given)
    told = disclosed(request, api.answer(request, may_download=False), disclose)
    return outline(told, make_link(request.study, request.stated()), base_url, brief=brief)


def tables_of(plan):
    return [block for block in plan.blocks if isinstance(block, Table)]


def words_of(plan):
    """All the text of a report, a paragraph or a cell to a line."""
    lines = [plan.title, plan.subtitle]
    for block in plan.blocks:
        match block:
            case Table(caption, table):
                lines += [caption, table.note, *table.remarks]
                lines += [text for column in table.columns for text in (column.group, column.label, *column.cells)]
            case Picture(caption, _, note):
                lines += [caption, note]
            case Equations(_, symbols):
                lines += symbols.values()
            case Section(title):
                lines.append(title)
            case _:
                lines.append(" ".join(filter(None, (getattr(block, part, "") for part in ("lead", "text", "url")))))
    return "\n".join(lines)
