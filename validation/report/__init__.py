"""Self-contained HTML reports. `sections.SECTIONS` lists what goes in one, and `figures` draws on any axis."""
