"""Sphinx's settings. `tox -e docs` builds the manual, with no use of the network."""

from importlib.metadata import version as installed_version

from pydantic import BaseModel
from pygments.lexers.special import TextLexer

project = "edlrecon"
author = copyright = "The edlrecon developers"
release = installed_version("edlrecon")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["_build"]
html_theme = "furo"
html_title = f"edlrecon {release}"

myst_heading_anchors = 3  # so that a link to `page.md#heading` works here as it does in the plain file

default_role = "code"  # docstrings quote names in single backticks, as Markdown does
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the numpydoc sections give the types
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # one entry may name several
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def without_schema_signature(app, what, name, value, options, signature, returns):
    """A scenario's signature would spell out every default. The page of scenario keys has them."""
    return ("", None) if what == "class" and issubclass(value, BaseModel) else None


def replacing(old, new):
    def replace(app, what, name, value, options, lines):
        if what in ("attribute", "property") and lines:
            lines[0] = lines[0].replace(old, new)

    return replace


def setup(app):
    app.add_lexer("csv", TextLexer)  # Pygments has none
    app.connect("autodoc-process-signature", without_schema_signature)
    # napoleon, at priority 500, takes the words before a colon for an attribute's type. Hide colons from it.
    app.connect("autodoc-process-docstring", replacing(":", "\0"), priority=400)
    app.connect("autodoc-process-docstring", replacing("\0", ":"), priority=600)
