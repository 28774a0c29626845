"""Self-contained HTML reports. `sections.SECTIONS` lists their parts, and `figures` draws on any axis."""
