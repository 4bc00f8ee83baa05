"""The user's Matplotlib settings and our figures leave each other alone."""

import io
import pickle

import matplotlib
import pytest

import iqysp_bench as iq

SETTINGS = {
    "text.usetex": True,
    "axes.formatter.use_mathtext": True,
    "axes.facecolor": "black",
    "font.family": "serif",
    "font.sans-serif": ["No Such Font"],
    "xtick.labelsize": 30,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.dpi": 20,
}


def pictures(drawable, path):
    """As saved, as the caller of `plot` saves it, and as a notebook with pyplot shows it."""
    drawable.save(path)
    drawable.plot().savefig(saved := io.BytesIO(), format="png")
    figure = drawable.plot()
    figure.canvas.print_figure(shown := io.BytesIO(), format="png", bbox_inches="tight", dpi=50, facecolor="white")
    return path.read_bytes(), saved.getvalue(), shown.getvalue()


@pytest.mark.parametrize("make", [iq.solve, iq.compare])
def test_the_users_settings_change_no_pixel_and_stay_as_they_were(make, demo, tmp_path):
    drawable = make(demo, "mjrha")
    plain = pictures(drawable, tmp_path / "plain.png")
    with matplotlib.rc_context(SETTINGS):
        before = dict(matplotlib.rcParams.copy())
        unchanged = [a == b for a, b in zip(pictures(drawable, tmp_path / "styled.png"), plain, strict=True)]
        assert dict(matplotlib.rcParams.copy()) == before
    assert unchanged == [True] * 3


def test_a_figure_can_be_pickled(demo):
    assert pickle.loads(pickle.dumps(iq.solve(demo, "mjrha").plot()))._repr_png_().startswith(b"\x89PNG")
