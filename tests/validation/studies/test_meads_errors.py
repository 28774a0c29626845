import numpy as np
import pytest

from scenarios import InputError, Record, Stream
from validation.studies.papers.meads_errors import with_real_port_errors


def steady(ports):
    return Record({"meads": Stream(np.arange(3.0), {"port_pressure": np.full((3, ports), 1e4)})})


def test_each_port_gets_its_row_of_table_1_and_the_record_is_left_as_it_was():
    """At 10 kPa, port 5's row gives 11.67 - 241 + 56.5 Pa."""
    record = steady(7)
    laid = with_real_port_errors(record, times=3.0).streams["meads"].data["port_pressure"]
    assert laid[:, 4] - 1e4 == pytest.approx(3.0 * -172.83)
    assert (record.streams["meads"].data["port_pressure"] == 1e4).all()


def test_another_number_of_ports_is_refused():
    with pytest.raises(InputError, match="7 pressure ports"):
        with_real_port_errors(steady(5))
