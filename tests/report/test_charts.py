"""The pieces that figures share."""

from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from estimation.report import blocks, charts

BLUE, VERMILION = "#0072B2", "#D55E00"


@pytest.mark.parametrize(
    "scenarios", [["baseline", "moderate", "adverse"], ["oil", "adverse", "rates", "baseline", "reverse"]]
)
def test_a_scenario_has_its_own_colour_wherever_it_stands(scenarios):
    colours = charts.scenario_colours([scenarios])
    assert (colours["baseline"], colours["adverse"]) == (BLUE, VERMILION)
    assert len(set(colours.values())) == len(scenarios)


def test_scenarios_of_other_names_start_with_blue_and_vermilion():
    assert charts.scenario_colours([["calm", "storm"], ["storm"]]) == {"calm": BLUE, "storm": VERMILION}


def test_a_stage_of_a_scenario_shares_its_colour_but_a_rival_does_not():
    colours = charts.scenario_colours([["baseline_macro", "adverse_macro"], ["adverse_mild", "adverse"]])
    assert (colours["baseline_macro"], colours["adverse_macro"], colours["adverse"]) == (
        BLUE,
        *[VERMILION] * 2,
    )
    assert colours["adverse_mild"] not in (BLUE, VERMILION)


@pytest.mark.parametrize(("panels", "named"), [(1, 9), (2, 5), (3, 3), (6, 2)])
def test_a_narrow_panel_names_fewer_periods(panels, named):
    axes = charts.panels(Figure(), panels, panels)[0]
    charts.period_axis(axes, [f"P{number}" for number in range(9)])
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert (len(labels), labels[0], labels[-1]) == (named, "P0", "P8")


def test_scenarios_take_the_palette_in_a_fixed_order_and_then_start_again():
    pink, sky, green, orange, grey = "#CC79A7", "#56B4E9", "#009E73", "#E69F00", "#8C8C8C"
    colours = charts.scenario_colours([list("abcdefgh")])
    assert list(colours.values()) == [BLUE, VERMILION, pink, sky, green, orange, grey, BLUE]
    assert [charts.colour(position) for position in (0, 2, 9)] == [BLUE, green, VERMILION]


def test_periods_stand_at_their_starts_on_a_time_axis():
    periods = ["2015", "2015Q1", "2015Q4", "2016-01", "2016-04", "2016-12"]
    assert charts.years(periods) == pytest.approx([2015, 2015, 2015.75, 2016, 2016.25, 2016 + 11 / 12])


@pytest.mark.parametrize(
    ("first", "last", "ticks"),
    [(2015.25, 2016.5, [2016]), (2015, 2020, range(2015, 2021)), (2003, 2019, [2005, 2010, 2015])],
)
def test_a_time_axis_names_whole_years(first, last, ticks):
    axes = Figure().add_subplot()
    axes.plot([first, last], [0, 1])
    charts.time_axis(axes)
    left, right = axes.get_xlim()
    assert [tick for tick in axes.get_xticks() if left <= tick <= right] == list(ticks)
    assert first - left == pytest.approx(0.01 * (last - first))


@pytest.mark.parametrize(("periods", "places"), [(1, [0]), (10, range(10)), (11, range(0, 11, 2))])
def test_each_period_is_named_at_its_own_place(periods, places):
    axes = Figure().add_subplot()
    charts.period_axis(axes, [f"P{number}" for number in range(periods)])
    named = [(label.get_position()[0], label.get_text()) for label in axes.get_xticklabels()]
    assert named == [(at, f"P{at}") for at in places]


def test_the_projection_is_shaded_behind_a_band_that_runs_between_its_bounds():
    axes = Figure().add_subplot()
    charts.shade_projection(axes, "2019Q4", "2021Q2")
    charts.band(axes, [2020, 2021], [-1.5, 0.5], [2.5, 4], BLUE)
    (shade,), (band,) = axes.patches, axes.collections
    assert (shade.get_x(), shade.get_width(), shade.zorder < band.zorder) == (2019.75, 1.5, True)
    corners = {(2020, -1.5), (2021, 0.5), (2020, 2.5), (2021, 4)}
    assert (set(map(tuple, band.get_paths()[0].vertices)), band.get_alpha() < 0.5) == (corners, True)


@pytest.mark.parametrize(
    ("panels", "rows", "columns", "inches"),
    [(1, 1, 1, 2.2), (2, 1, 2, 2.2), (3, 1, 3, 2.2), (4, 2, 2, 3.9), (5, 2, 3, 3.9), (13, 5, 3, 8)],
)
def test_small_multiples_fill_their_grid_row_by_row(panels, rows, columns, inches):
    across = charts.grid_columns(panels)
    places = [axes.get_subplotspec().get_geometry() for axes in charts.panels(Figure(), panels, across)]
    assert places == [(rows, columns, at, at) for at in range(panels)]
    assert charts.grid_height(panels, across) == pytest.approx(inches)


def test_a_grid_has_two_columns_by_default():
    assert charts.panels(Figure(), 5)[0].get_subplotspec().get_geometry()[:2] == (3, 2)
    assert charts.grid_height(5, each=1) == 3.5


def test_thinning_is_even():
    assert charts.thinned(range(299)) == list(range(0, 299, 2))
    assert charts.thinning_note(151, "size").endswith("evenly spaced by size.")


@pytest.mark.parametrize(
    ("number", "length", "columns"),
    # An entry takes its letters and 8 more, of 110.
    [(5, 14, 5), (6, 11, 4), (5, 19, 4), (5, 20, 3), (5, 29, 2), (3, 48, 2), (1, 9, 1)],
)
def test_a_legend_has_as_many_columns_as_fit_and_each_label_once(number, length, columns):
    canvas, labels = Figure(layout="constrained"), [str(at) * length for at in range(number)]
    for axes in charts.panels(canvas, 2):
        for label in labels:
            axes.plot([0, 1], label=label)
    charts.legend(canvas)
    canvas.draw_without_rendering()
    (legend,) = canvas.legends
    assert [text.get_text() for text in legend.texts] == labels
    assert len({round(text.get_window_extent().x0) for text in legend.texts}) == columns


def test_an_exported_figure_has_its_size_whole_tick_values_and_no_date():
    def draw(canvas):
        canvas.add_subplot().plot([0, 1], [100001, 100003])

    files = charts.export(blocks.Figure(key="a", title="", note="", draw=draw), ["svg", "pdf"])
    svg = ElementTree.fromstring(files["svg"])
    assert (svg.get("width"), svg.get("height")) == ("468pt", "201.6pt")  # 6.5 by 2.8 inches.
    assert "100002.00" in {text.strip() for text in svg.itertext()}
    assert (b"dc:date" in files["svg"], b"CreationDate" in files["pdf"]) == (False, False)
    assert b"/MediaBox [ 0 0 468 201.6 ]" in files["pdf"]
