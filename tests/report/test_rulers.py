"""A ruler draws what Matplotlib's own axis draws."""

import numpy as np
import pytest
from matplotlib.artist import Artist
from matplotlib.image import imread

from geoasia_py.report import style

CHANGES = {
    "plain": lambda axes: None,
    "logarithmic and inverted": lambda axes: (style.log_axis(axes), axes.invert_yaxis()),
    "a common factor": lambda axes: axes.set_ylim(0, 3e-9),
    "ticks that differ": lambda axes: axes.get_xticklabels()[1].set_color("red"),
    "the far sides": lambda axes: axes.tick_params(
        top=True, labelright=True, labelleft=False, grid_color="k"
    ),
    "hidden": lambda axes: axes.xaxis.set_visible(False),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_every_pixel_is_the_same(tmp_path, monkeypatch, change):
    def pixels():
        with style.drawing(tmp_path / "a.png", 4, 3, fitted=False) as figure:
            axes = figure.subplots()
            axes.plot([0.3, 700], [-2, 5])
            axes.set(xlabel="x", ylabel="y")
            change(axes)
            style.arrange(figure)
        return imread(tmp_path / "a.png")

    quick = pixels()
    monkeypatch.setattr(style.Ruler, "draw", Artist.draw)
    assert not np.array_equal(pixels(), quick)
    monkeypatch.setattr(style, "Ruler", lambda _: Artist())
    np.testing.assert_allclose(pixels(), quick, atol=0.02)
