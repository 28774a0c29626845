"""The short summary that an object shows in a notebook."""

from collections.abc import Mapping
from html import escape


def summary_html(title: str, rows: Mapping[str, str]) -> str:
    """A title over a table of two columns. A row with no text is left out, and all text is escaped."""
    left = 'style="text-align: left"'
    cells = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>"
        for name, text in rows.items()
        if text
    )
    # These classes keep a notebook from reading the user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b><table>{cells}</table></div>'
