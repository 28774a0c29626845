import importlib
import pkgutil
from typing import get_args

from pydantic.fields import FieldInfo

from scenarios.config import schema


def holds_a_field(kind):
    return isinstance(kind, FieldInfo) or any(map(holds_a_field, get_args(kind)))


def test_no_shared_kind_of_value_holds_a_field_in_which_pydantic_could_leave_a_default():
    names = [found.name for found in pkgutil.walk_packages(schema.__path__, f"{schema.__name__}.")]
    kinds = [item for name in names for item in vars(importlib.import_module(name)).items()]
    assert "Positive" in dict(kinds)
    assert {name for name, kind in kinds if holds_a_field(kind)} == set()
