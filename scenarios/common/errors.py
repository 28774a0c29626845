"""The one exception that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the cure.

    Examples
    --------
    >>> import scenarios
    >>> try:
    ...     scenarios.load("phoenx")
    ... except scenarios.InputError as error:
    ...     print(error)
    'phoenx' is no file and no built-in scenario. Did you mean 'phoenix'?
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or all of them when none is near."""
    word, choices = str(word), list(choices)
    if not choices:
        return "There is none to choose from."
    longer = [choice for choice in choices if choice.startswith(f"{word.lower()}_")]
    nearest = get_close_matches(word.lower(), longer or choices, n=1, cutoff=0.0 if longer else 0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."
