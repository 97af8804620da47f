"""Bad input gets one line, in the user's own units."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import pysosdt as ps
from pysosdt import Band

LOWPASS = [Band(0, 0.2, gain=1), Band(0.3, 1, gain=0)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((300, 200, 1), "from 300 to 200"),
        ((0, np.nan, 1), "stop contains NaN"),
        (("0", 1, 1), "start must be a number"),
        ((0, 1), "asks for nothing"),
        ((0, 1, [1, 2, 3]), "not 3 numbers"),
        ((0, 1, 1, -1), "weight of the band 0 to 1 must be positive"),
        ((0, 1, None, 1, 1.1, 0.9), "lower limit of the band 0 to 1, 1.1, is above its upper limit, 0.9"),
        ((0, 1, None, 1, None, -60), "not dB"),
        ((0, 1, None, 1, 1, 1), "only a single frequency can be exact"),
        ((0, 1, None, 1, None, 1e300), "upper limit of the band 0 to 1 must be between"),
        ((0.5, 0.5, (0, 1)), "cannot slope"),
    ],
)
def test_band(arguments, message):
    with pytest.raises(ps.InputError, match=message):
        Band(*arguments)


@pytest.mark.parametrize(
    ("numtaps", "bands", "options", "message"),
    [
        (None, LOWPASS, {}, "numtaps must be a number, not NoneType"),
        (11, [Band(0, 1, gain=1e200)], {"phase": "minimum"}, "largest gain .* use other units"),
        (11, [Band(0, 1, gain=1, weight=1e-300)], {}, "weight of the band 0 to 1 must be between"),
        (11, [Band(0, 0.3, lower=1), Band(0.2, 0.5, upper=1)], {}, "leave no room around 1"),
        (0, LOWPASS, {}, "numtaps must be a whole number >= 1"),
        (10**7, LOWPASS, {}, "GB of memory"),
        (11, [], {}, "it is empty"),
        (11, [0, 0.2, 0.3, 1], {}, "list of Band"),
        (11, LOWPASS, {"fs": 0}, "fs must be positive"),
        (11, LOWPASS, {"norm": "l2"}, "norm must be 'max' or 'energy'"),
        (11, [Band(0, 5000, gain=1)], {"fs": 8000}, "0 to 5000 passes the Nyquist frequency, 4000"),
        (
            11,
            [Band(0, 300, 1), Band(200, 500, 0)],
            {"fs": 1000},
            "overlap on 200 to 300 with different gains",
        ),
        (
            11,
            [Band(0, 0.3, lower=0.9), Band(0.2, 1, upper=0.1)],
            {},
            "at least 0.9 and the other at most 0.1",
        ),
        (12, [Band(0, 200, 0), Band(300, 500, 1)], {"fs": 1000}, "asks for 1 at 500.*use an odd numtaps"),
        (11, [Band(0.3, 1, lower=0.9)], {"symmetry": "odd"}, "asks for 0.9 at 1.*use an even numtaps"),
        (12, LOWPASS, {"symmetry": "odd"}, "asks for 1 at 0.*symmetry='even'"),
        (12, [Band(-1, -0.5, 1), Band(0.5, 1, 1)], {}, "opposite values; negate one gain"),
        (11, [Band(-1, -0.5, 0), Band(0.5, 1, 1)], {}, "meet at the Nyquist frequency"),
        (12, LOWPASS, {"nyquist": 4}, "needs a centre tap"),
        (11, LOWPASS, {"nyquist": 4, "delay": 2.5}, "a whole delay"),
        (11, LOWPASS, {"delay": 1e6}, "delay is in samples"),
        (11, LOWPASS, {"delay": 2, "phase": "minimum"}, "cannot have a delay"),
        (11, LOWPASS, {"symmetry": "odd", "phase": "minimum"}, "is for linear phase"),
        (11, [Band(0, 0.2, lower=0.9, upper=1.1)], {"delay": 2}, "not convex.*a gain and a weight"),
        (
            11,
            LOWPASS,
            {"phase": "minimum", "constraints": LinearConstraint(np.ones(11), 1)},
            "not convex.*linear phase",
        ),
        (11, LOWPASS, {"constraints": LinearConstraint(np.ones(5), 1)}, "a column for each of 11 taps"),
        (11, LOWPASS, {"constraints": [LinearConstraint(np.ones(11), 2, 1)]}, "lb <= ub"),
        (11, LOWPASS, {"constraints": [np.ones(11)]}, "must be a scipy.optimize.LinearConstraint"),
        (11, [Band(0, 1, gain=-6)], {"phase": "minimum"}, "not dB"),
        (11, [Band(0, 1, gain=1j)], {}, "only an FIR design with a delay"),
        (11, [Band(0.5, 0.5, gain=1)], {"norm": "energy"}, "has no energy"),
        (
            11,
            [Band(0, 1, gain=lambda f: np.sqrt(0.5 - f))],
            {},
            "gain of the band 0 to 1 is not finite at 0.5",
        ),
        (11, [Band(0, 1, gain=lambda f: np.sin(1e9 * f))], {}, "piecewise smooth"),
        (11, [Band(0, 1, gain=lambda f: 1 / f)], {}, "infinite at 0"),
        (11, [Band(0, 1, gain=lambda f: np.log(1 - f))], {}, "infinite at 1"),
        (11, [Band(0, 1, gain=lambda f: f**-0.5)], {"norm": "energy"}, "infinite at 0"),
        (11, [Band(0, 1, gain=lambda f: "loud")], {}, "one number for each frequency"),
    ],
)
def test_design(numtaps, bands, options, message):
    with pytest.raises(ps.InputError, match=message) as caught:
        ps.design_fir(numtaps, bands, **options)
    assert "\n" not in str(caught.value)


ZONES = [ps.Zone(ps.circular_region(0.4), gain=1)]
TAKERS_OF_A_NUMBER = {
    "numtaps": lambda value: ps.design_fir(value, LOWPASS),
    "delay": lambda value: ps.design_fir(11, LOWPASS, delay=value),
    "fs": lambda value: ps.design_iir(2, LOWPASS, fs=value),
    "max_taps": lambda value: ps.shortest_fir([Band(0, 1, upper=1)], max_taps=value),
    "order": lambda value: ps.fit_magnitude([1, 2], [1, 2], (2, value)),
    "shape": lambda value: ps.design_fir_nd((5, value), ZONES),
    "degree": lambda value: ps.design_fir_nd(3, ZONES, degree=value),
    "an edge": lambda value: ps.rectangular_region(0.5, value),
    "upper limit": lambda value: Band(0, 1, upper=value),
}


@pytest.mark.parametrize("value", [True, np.True_, np.array([[True]])])
@pytest.mark.parametrize("name", TAKERS_OF_A_NUMBER)
def test_a_truth_value_is_no_number(name, value):
    with pytest.raises(ps.InputError, match=f"{name} .*must be a number, not bool"):
        TAKERS_OF_A_NUMBER[name](value)
