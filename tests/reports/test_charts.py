from xml.etree import ElementTree

import pytest

from statuary.reports.charts import Series, bar_chart, line_chart, round_ticks
from statuary.reports.page import render


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [(3, 97, [0, 20, 40, 60, 80, 100]), (-0.15, 0.3, [-0.2, -0.1, 0, 0.1, 0.2, 0.3]), (0, 0, [0, 1])],
)
def test_ticks_are_round_and_span_the_values_and_zero(low, high, ticks):
    assert round_ticks(low, high) == pytest.approx(ticks)


def test_a_missing_value_breaks_the_line():
    chart = ElementTree.fromstring(line_chart("Rates", "abcde", [Series("A", [1, 2, None, 3, 4])], str))
    assert [len(line.get("points").split()) for line in chart.iter("polyline")] == [2, 2]


def test_bars_are_in_proportion_and_a_loss_hangs_from_zero():
    gain, loss = ElementTree.fromstring(bar_chart("Gains", "ab", [Series("A", [40, -10])], str)).iter("rect")
    assert float(gain.get("height")) == 4 * float(loss.get("height"))
    assert float(gain.get("y")) + float(gain.get("height")) == float(loss.get("y"))


@pytest.mark.parametrize("draw", [line_chart, bar_chart])
def test_users_text_stays_text_and_no_data_is_no_fault(draw):
    text = '<b a="1">&'
    chart = ElementTree.fromstring(draw(text, [text], [Series(text, [1]), Series("B", [None])], str, text))
    assert chart.get("aria-label") == text
    assert [label.text for label in chart.iter("text")].count(text) == 3
    assert ElementTree.fromstring(draw("Empty", [], [], str)).tag == "svg"


def test_a_page_escapes_what_it_is_given():
    page = render("base.html", title="<b>", warnings=["<b>"], facts=[("<b>", "<b>")])
    assert "<b>" not in page
    assert page.count("&lt;b&gt;") == 5
