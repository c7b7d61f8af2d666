"""A result as a notebook shows it: its warnings, its single figures and the head of its main table."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from pricing_core.base.models import Frozen, Output
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notebook.short_repr import cut, short
from pricing_core.base.notebook.tables import Tables
from pricing_core.base.notices import Notice

_ROWS_SHOWN, _COLUMNS_SHOWN, _WARNINGS_SHOWN = 10, 40, 10


def result_html(result: Output, tables: Tables, warnings: Sequence[Notice]) -> str:
    parts = [f"<p><b>{type(result).__name__}</b></p>"]
    parts += [f"<p>⚠ <code>{_text(w.code)}</code> {_text(w.message, 500)}</p>" for w in warnings[:_WARNINGS_SHOWN]]
    if len(warnings) > _WARNINGS_SHOWN:
        parts.append(f"<p>⚠ {len(warnings) - _WARNINGS_SHOWN:,} more are in <code>warnings</code>.</p>")
    if figures := tables["summary"].columns(1):
        parts.append(_table(f"<tr><th>{name}</th>{_cell(value)}</tr>" for name, (value,) in figures.items()))
    models = ((name, value) for name, value in result if isinstance(value, Frozen))
    parts += [f"<p>{name}: <code>{_text(short(model), 2_000)}</code></p>" for name, model in models]
    name, main = next(iter(tables.items()))
    if name != "summary":
        parts.append(_grid(main.columns(_ROWS_SHOWN)))
    sizes = (
        f"<code>{name}</code> ({table.size:,})" for name, table in tables.items() if name != "summary" and table.size
    )
    if listed := ", ".join(sizes):
        parts.append(f"<p>Rows for <code>to_pandas(name)</code>: {listed}.</p>")
    # The classes keep MathJax from reading a dollar sign in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _grid(columns: Columns) -> str:
    names = [name for name, cells in columns.items() if cells.count(None) < len(cells)][:_COLUMNS_SHOWN]
    header = "<tr>" + "".join(f"<th>{_text(name)}</th>" for name in names) + "</tr>"
    rows = zip(*(columns[name] for name in names), strict=True)
    return _table([header, *("<tr>" + "".join(map(_cell, row)) + "</tr>" for row in rows)])


def _table(rows: Iterable[str]) -> str:
    return f'<table style="white-space: nowrap">{"".join(rows)}</table>'


def _cell(value: Any) -> str:
    if isinstance(value, float) and 1_000 <= abs(value) < 1e15:
        return f"<td>{value:,.2f}</td>"
    return f"<td>{_text(short(value) if isinstance(value, float | list) else '' if value is None else value)}</td>"


def _text(value: object, longest: int = 100) -> str:
    return escape(cut(str(value), longest))
