"""Pictures."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.image import imread
from PIL import Image

import finheat
from finheat.errors import InputError
from finheat.output import renderer
from finheat.output.cropping import in_view
from finheat.spec import spec_of


def labels(figure):
    return {text for axes in figure.axes for text in (axes.get_xlabel(), axes.get_ylabel(), axes.get_title())}


def test_a_profile_is_drawn_in_the_chosen_units(fin, tmp_path):
    figure = fin.plot(tmp_path / "a.png", units="US")
    x, temperature = figure.axes[0].lines[0].get_data()
    assert (x[-1], temperature[0]) == pytest.approx((35 / 25.4, 185))
    assert {"x (in)", "Temperature (°F)"} <= labels(figure)


def test_the_flux_through_a_pipes_layers_carries_its_heat(example, tmp_path):
    result = example("layered-pipe")
    radius, flux = result.plot(tmp_path / "a.svg", show="heat_flux").axes[0].lines[0].get_data()
    assert 2e-3 * np.pi * radius * flux == pytest.approx(result.boundaries["inner"].heat_rate, rel=1e-2)


def test_a_section_is_drawn_to_scale(pin, tmp_path):
    figure = pin.plot(tmp_path / "a.png")
    assert {"x (mm)", "r (mm)", "Temperature (°C)"} <= labels(figure)
    assert figure.axes[0].dataLim.bounds == pytest.approx((0, 0, 24, 4))


def test_a_slice_of_a_nanometre_body_holds_its_values(stack, tmp_path):
    figure = stack.plot(tmp_path / "a.png", slice="z=3 nm", units="K")
    assert {"Slice at z = 3 nm", "x (nm)", "y (nm)"} <= labels(figure)
    assert np.asarray(figure.axes[0].collections[0].get_array()) == pytest.approx(303, abs=1e-3)


def test_a_slice_goes_through_the_hot_spot(stack, tmp_path):
    assert "Slice at z = 20 nm" in labels(stack.plot(tmp_path / "a.png", slice="z"))


def test_names_are_not_taken_for_formulas(stack, tmp_path):
    figure = stack.plot(tmp_path / "a.png", show="regions", slice="y")
    assert [text.get_text() for text in figure.axes[0].get_legend().texts] == ["基板", r"<b>\$cap_\$"]


def test_a_solid_fills_its_picture_in_the_colours_of_its_bar(stack, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = stack.plot(tmp_path / "a.png", cmap="viridis", dpi=60)
    if any("rendering failed" in str(warning.message) for warning in caught):
        pytest.skip("no OpenGL")
    image = np.asarray(figure.axes[0].images[0].get_array())[..., :3]
    assert 0.5 < (image.min(axis=2) < 0.9).mean() < 0.95
    body = image[image.min(axis=2) < 0.9][::20]
    from_bar = abs(body[:, None] - np.array(colormaps["viridis"].colors)).max(axis=2).min(axis=1)
    assert np.quantile(from_bar, 0.8) < 0.01  # the rest are outlines


def test_a_field_goes_into_the_users_axes_with_its_range_and_lines(pin):
    axes = Figure().subplots()
    figure = pin.plot(ax=axes, clim=("20 degC", "60 degC"), isotherms=["30 degC", "50 degC"], flow_lines=True)
    field, isotherms = axes.collections[:2]
    assert figure is axes.figure and field.get_clim() == pytest.approx((20, 60))
    for level, path in zip((303.15, 323.15), isotherms.get_paths(), strict=True):
        assert pin.temperature_at(path.vertices / 1000) == pytest.approx(level, abs=0.05)


def test_a_finfet_is_framed_with_its_own_values_and_its_terminals_named(example, tmp_path):
    result = example("finfet-bulk", tolerance=0.3)
    shown = in_view(result.field, (), spec_of(result.case).framing(result.case))
    assert shown.points[:, 0].max() == pytest.approx(120e-9)  # half a gate pitch beyond the fin's end
    assert {shown.region_names[index] for index in shown.region} == set(result.regions) - {"oxide"}
    lowest = shown.points[:, 2] == shown.points[:, 2].min()  # where the frame cuts through cells
    assert shown.temperature[lowest] == pytest.approx(result.temperature_at(shown.points[lowest]), abs=1e-6)
    names = [text.get_text() for text in result.plot(tmp_path / "a.png", slice="y", dpi=30).axes[0].texts]
    assert names[1:6] == ["source", "gate", "drain", "gate", "source"]


def test_a_network_is_drawn_with_its_temperatures_and_the_way_its_heat_flows(tmp_path):
    network = finheat.loads("""
        [geometry]
        shape = "network"
        node = { hot = { power = 2 }, air = { temperature = "20 °C" } }
        link = [
          { kind = "resistance", between = ["air", "hot"], resistance = 20 },
          { kind = "resistance", between = ["hot", "air"], resistance = 60 },
        ]""")
    texts = {
        text.get_text() for text in finheat.solve(network).plot(tmp_path / "a.png", dpi=30).axes[0].texts
    }
    assert {"20.00 °C", "50.00 °C", "← 1.500 W", "← 0.5000 W"} <= texts


def test_size_and_resolution(fin, tmp_path):
    axes = fin.plot(tmp_path / "a.png", size=(3.5, 2), dpi=100).axes[0]
    assert all(6 < text.get_fontsize() < 8 for text in (axes.xaxis.label, *axes.get_yticklabels()))
    assert imread(tmp_path / "a.png").shape[:2] == (200, 350)


def test_a_transient_as_an_animation(example, tmp_path):
    example("quench", {"time.frames": 2}, tolerance=1e-2).plot(tmp_path / "a.gif", dpi=40)
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 3  # with the start


def test_a_dead_renderer_does_not_end_a_script_that_has_used_gmsh():
    """Gmsh makes a write to a closed pipe fatal. The second picture is sure to find the renderer gone."""
    script = """
import contextlib, signal
from finheat.output import renderer
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
renderer._PROGRAM = ("-c", "raise SystemExit(11)")
with renderer.one_renderer() as drawing:
    for _ in range(2):
        with contextlib.suppress(renderer.RenderError):
            drawing.draw()
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_crash_of_the_renderer_gives_a_slice(stack, tmp_path, monkeypatch):
    monkeypatch.setattr(renderer, "_PROGRAM", ("-c", "raise SystemExit(11)"))
    with pytest.warns(UserWarning, match="a slice is drawn instead"):
        stack.plot(tmp_path / "a.png")
    assert imread(tmp_path / "a.png").std() > 0.1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("fin", {"slice": "y"}, "3D"),
        ("fin", {"show": "history"}, "no history"),
        ("fin", {"unit": "K"}, "did you mean 'units'"),
        ("pin", {"clim": (20, 60)}, "in kelvin"),
        ("pin", {"isotherms": [30, 40]}, "in kelvin"),
        ("fin", {"units": "F"}, "C, K or US"),
        ("stack", {"slice": "z=1 mm"}, "runs from 0 nm to 20 nm"),
        ("stack", {"clip": "w"}, "x, y or z"),
        ("stack", {"regions": ["lid"]}, "unknown region"),
        ("stack", {"revolve": True}, "axisymmetric"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(name, options, message, request, tmp_path):
    with pytest.raises(InputError, match=message):
        request.getfixturevalue(name).plot(tmp_path / "a.png", **options)
