"""Calendar dates as SPICE and spreadsheets write them, turned into ISO 8601."""

import re

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
YEAR, DAY, NAMED = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<month>[a-z]{3,9})"
CLOCK = r"(?:(?:T|,? +| ?// ?| ?:: ?)(?P<clock>\d\d?:\d\d[\d:.,]*(?: ?(?:Z|UTC))?))"
FORMS = [
    re.compile(form, re.ASCII | re.IGNORECASE)
    for form in (
        rf"{YEAR}[ -]{NAMED}[ -]{DAY}{CLOCK}?",
        rf"{DAY}[ -]{NAMED}[ -]{YEAR}{CLOCK}?",
        rf"{NAMED} {DAY},? {YEAR}{CLOCK}?",
        rf"{YEAR}/(?P<month>\d\d?)/{DAY}{CLOCK}?",
        rf"{DAY}\.(?P<month>\d\d?)\.{YEAR}{CLOCK}",
    )
]
ORDINAL = re.compile(r"(\d{4}-\d{3}) ?(?://|::) ?(\d\d:.*)", re.ASCII)
UNCLEAR = {
    r"\d\d?[/-]\d\d?[/-]\d{2,4}([ T].*)?": "may have its day or its month first",
    r"\d\d?:\d\d:\d\d([.,]\d*)?( ?[AP]M)?": "is a time of day with no date",
}


def iso_date(cell: str) -> str:
    """ "1997 JUL 04 16:51:50.482" gives "1997-07-04T16:51:50.482". Any other text is given back as it is."""
    text = cell.strip()
    if found := ORDINAL.fullmatch(text):
        return f"{found[1]}T{found[2]}"
    if not (found := next(filter(None, (form.fullmatch(text) for form in FORMS)), None)):
        return cell
    month = found["month"].lower()
    numbers = [n for n, name in enumerate(MONTHS, 1) if name.startswith(month)]
    if not (numbers or month.isdigit()):
        return cell
    date = f"{found['year']}-{numbers[0] if numbers else int(month):02}-{int(found['day']):02}"
    return f"{date}T{found['clock']}" if found["clock"] else date


def with_iso_dates(cells: list[str]) -> list[str]:
    """A column's first cell says whether it holds such dates."""
    return [iso_date(cell) for cell in cells] if cells and iso_date(cells[0]) != cells[0] else cells


def why_unclear(cell: str) -> str:
    """What keeps this date or time from naming one instant, if anything does."""
    return next((cause for form, cause in UNCLEAR.items() if re.fullmatch(form, cell.strip())), "")
