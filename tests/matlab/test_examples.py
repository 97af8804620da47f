"""Every script in examples_m, with its filters measured here against the known optima."""

from pathlib import Path

import numpy as np
import pytest

from tests.matlab.checks import flat, magnitude, outputs

FOLDER = Path(__file__).parents[2] / "examples_m"


def run(octave, name, results):
    """Run a script that must raise no warning, and return the variables that `results` lists."""
    octave.push("file", str(FOLDER / f"{name}.m"))
    warning, *found = outputs(octave, "lastwarn(''); source(file); w = ['>', lastwarn()]", f"w {results}")
    assert warning == ">"
    return found


def test_every_example_has_a_test():
    text = Path(__file__).read_text()
    assert [file.name for file in FOLDER.glob("*.m") if f'"{file.stem}"' not in text] == []


@pytest.mark.parametrize("name", ["nyquist_gram", "nyquist_diag", "nyquist_design"])
def test_the_nyquist_filter(octave, name):
    taps = flat(run(octave, name, "taps")[0])
    assert magnitude(taps, 0.22, 1).max() == pytest.approx(7.391532e-3, rel=1e-5)
    assert taps[::5].tolist() == [0] * 10 + [0.2] + [0] * 10


def test_the_magnitude_designs(octave):
    known = {101: 4.313015e-6, 25: 1.631190e-3, 50: 2.287448e-5, 100: 1.453157e-6, 200: 5.039590e-8}
    known[300] = 2.557259e-9
    designs, filters = run(octave, "magnitude_fir", "designs filters")
    energies = {}
    for (n, wp, dp, ws, ds), taps in zip(designs, flat(filters), strict=True):
        passband, stopband = magnitude(taps, 0, wp) ** 2, magnitude(taps, ws, 1) ** 2
        assert (
            taps.size == n + 1 and 1 / dp <= passband.min() <= passband.max() <= dp and stopband.max() <= ds
        )
        energies[n] = np.trapezoid(stopband, np.pi * np.linspace(ws, 1, len(stopband)))
    assert len(energies) == 13 and {n: energies[n] for n in known} == pytest.approx(known, rel=1e-3)


def test_the_minimum_phase_lowpass(octave):
    (taps,) = run(octave, "lowpass_fir", "taps")
    assert magnitude(taps, 0.24, 1).max() ** 2 == pytest.approx(1.132797e-6, rel=1e-4)
    assert magnitude(taps, 0, 0.12).min() >= 1 / 1.1 and magnitude(taps, 0, 1).max() <= 1.1


def test_the_moving_average(octave):
    np.testing.assert_allclose(run(octave, "moving_average", "taps")[0], np.full((1, 8), 1 / 8), atol=1e-5)
