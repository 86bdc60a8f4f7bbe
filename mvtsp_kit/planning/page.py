"""The run sheet as one HTML page, which needs no other file and prints well."""

from html import escape

from ..formats.writers.sheets import REPEAT, as_string
from .result import Plan
from .route import route_svg
from .run_sheet import TITLE, run_sheet
from .timeline import colours, product_numbers, timeline, timeline_svg

_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; color: #202124; background: #fff;
       max-width: 60rem; margin: 1.5rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin: 0 0 .5rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1rem 1rem; margin: 0 0 1rem; }
dt { color: #5f6368; }
dd { margin: 0; overflow-wrap: anywhere; }
dd.key { font-weight: 600; }
figure { margin: 0 0 1rem; break-inside: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .5rem; text-align: right; border-bottom: 1px solid #ccc; }
th { border-bottom: 2px solid #202124; }
td { white-space: nowrap; }
tr.block td { border-top: 2px solid #202124; }
tr { break-inside: avoid; }
tr.extra { font-style: italic; color: #5f6368; }
.name { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 10rem; }
td.name::before { content: attr(data-key); display: inline-block; min-width: 1.8em;
                  margin-right: .6em; text-align: center; font-size: .85em; border-radius: 3px;
                  background: var(--colour); color: #202124; print-color-adjust: exact; }
@page { margin: 15mm; }
@media print { body { font-size: 10pt; margin: 0; padding: 0; max-width: none; } }
"""
_WIDE_STYLE = """
body { max-width: 82rem; }
table { font-size: .8em; }
@page { size: landscape; }
"""
_MAP_STYLE = """
figure svg { width: 100%; height: auto; }
td.name::before { display: none; }
"""
_PORTRAIT_CHARACTERS = 60  # of numbers in a row
_KEY_FACTS = ("cost", "saving", "today breaks a rule")


def to_html(plan: Plan) -> bytes:
    sheet, colour, number = run_sheet(plan), colours(plan), product_numbers(plan)
    named, on_map = sheet.headings[sheet.named], bool(plan.instance.matrix.origin.points)
    facts = "\n".join(
        f'<dt>{escape(name)}</dt><dd class="{"key" if name in _KEY_FACTS else ""}">'
        f"{escape(as_string(value))}</dd>"
        for name, value in sheet.facts.items()
    )
    headings = "".join(
        f'<th class="name">{heading}</th>' if heading == named else f"<th>{heading}</th>"
        for heading in sheet.headings
    )
    rows = []
    for run, cells in zip(sheet.runs, sheet.rows, strict=True):
        name = f' class="name" data-key="{number[run.city]}" style="--colour:{colour[run.city]}"'
        row = "".join(
            f"<td{name if heading == named else ''}>{escape(as_string(cell))}</td>"
            for heading, cell in zip(sheet.headings, cells, strict=True)
        )
        begins_block = REPEAT in sheet.headings and cells[sheet.headings.index(REPEAT)]
        kinds = {"extra": 0 < run.extra == run.length, "block": begins_block}
        rows.append(f'<tr class="{" ".join(kind for kind in kinds if kinds[kind])}">{row}</tr>')
    numbers = ([cell for cell in cells if not isinstance(cell, str)] for cells in sheet.rows)
    wide = max(len(" ".join(map(as_string, cells))) for cells in numbers) > _PORTRAIT_CHARACTERS
    body = "\n".join(rows)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{TITLE}</title>
<style>{_STYLE}{_WIDE_STYLE if wide else ""}{_MAP_STYLE if on_map else ""}</style>
</head>
<body>
<h1>{TITLE}</h1>
<dl>
{facts}
</dl>
<figure>{route_svg(plan) if on_map else timeline_svg(timeline(plan))}</figure>
<table>
<thead><tr>{headings}</tr></thead>
<tbody>
{body}
</tbody>
</table>
</body>
</html>
""".encode(errors="replace")
