"""The scenario's tables. A key is declared once, here, with its unit in its name."""
