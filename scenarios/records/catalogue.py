"""What a record can hold, gathered from the sensors' data sheets."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from scenarios.config.schema.quantities import Numbered, Quantity
from scenarios.config.schema.sensors import SHEETS, Sheet


@dataclass(frozen=True)
class Part:
    """The quantities of a sensor that are sampled together, such as an IMU's accelerometers."""

    name: str
    sheet: type[Sheet]
    quantities: tuple[Quantity, ...]

    @property
    def measurements(self) -> list[str]:
        """The quantities that are measurements, and do not merely describe one."""
        return [quantity.name for quantity in self.quantities if quantity.kind == "measurement"]

    @property
    def required_columns(self) -> list[str]:
        """A table that has any of this part's columns must have these. Numbered ones are checked apart."""
        fixed = (own for own in self.quantities if own.required and not isinstance(own.components, Numbered))
        return [column for quantity in fixed for column in quantity.columns()]

    @property
    def separable(self) -> bool:
        """Whether each column means something alone, so that two files may hold them at different times."""
        return all(quantity.may_be_scalar and not quantity.required for quantity in self.quantities)


def default_name(sheet: type[Sheet]) -> str:
    """The name of a sensor's stream, unless the record's layout gives another."""
    return sheet.DEFAULT_NAME or sheet.kind_name()


def _parts(sheet: type[Sheet]) -> Iterator[Part]:
    for part in dict.fromkeys(quantity.part for quantity in sheet.QUANTITIES):
        quantities = tuple(quantity for quantity in sheet.QUANTITIES if quantity.part == part)
        yield Part(part or default_name(sheet), sheet, quantities)


def by_name(quantities: Iterable[Quantity]) -> dict[str, Quantity]:
    """A reader knows a quantity by its name or its column alone, so each must be unique."""
    quantities = list(quantities)
    columns = [column for quantity in quantities for column in quantity.possible_columns]
    for what, names in (("quantity", [own.name for own in quantities]), ("column", columns)):
        for name in (name for name, count in Counter(names).items() if count > 1):
            raise ValueError(f"The data sheets declare the {what} '{name}' twice. Rename one.")
    return {quantity.name: quantity for quantity in quantities}


PARTS = tuple(part for sheet in SHEETS for part in _parts(sheet))
QUANTITIES = by_name(quantity for part in PARTS for quantity in part.quantities)
