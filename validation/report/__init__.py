"""Self-contained HTML reports. `sections.SECTIONS` lists their parts."""
