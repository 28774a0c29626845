import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from scenarios import InputError
from validation import figures


@pytest.mark.parametrize("span", [{"until": "parachute"}, {"since": "parachute"}])
def test_each_event_is_marked_at_its_state_and_no_label_covers_another(ported_case, span):
    estimate, canvas = ported_case.estimate, FigureCanvasAgg(figure := Figure((3.5, 3.4)))
    figures.flight_overview(axis := figure.add_subplot(), estimate, **span)
    canvas.draw()
    mortar, scale = estimate.sel(event="parachute"), 1e-3 if "until" in span else 1.0
    marks = next(line for line in axis.lines if line.get_label() == "events").get_xydata()
    assert marks[-("until" in span)] == pytest.approx(
        [scale * mortar.event_speed.item(), 1e-3 * mortar.event_altitude.item()]
    )
    assert any("parachute" in text.get_text() for text in axis.texts)
    boxes = [Text.get_window_extent(text) for text in axis.texts]
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def test_an_event_that_the_estimate_lacks_is_refused(real_case):
    with pytest.raises(InputError, match="Did you mean 'parachute'"):
        figures.flight_overview(Figure().add_subplot(), real_case.estimate, since="parachut")
