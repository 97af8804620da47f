"""Checks that share no code with the designer."""

import numpy as np
import scipy.optimize
import scipy.signal
from scipy.special import ellipk, ellipkm1

import pysosdt as ps


def lowpass(edge, stop):
    return [ps.Band(0, edge, gain=1), ps.Band(stop, 1, gain=0)]


def magnitude(design, start, stop, fs=2):
    """Return frequencies that crowd towards the edges, and |H| there."""
    f = start + (stop - start) * np.sin(np.linspace(0, np.pi / 2, 10_000)) ** 2
    return f, abs(scipy.signal.sosfreqz(design.sos, f, fs=fs)[1])


def profile(value, f):
    return value(f) if callable(value) else np.interp(f, f[[0, -1]], np.broadcast_to(value, 2))


def confirm(design, bands, fs=2, capped=True):
    """The design is optimal, stable and of minimum phase, and a dense grid shows what it reports."""
    assert design.status == "optimal", design.notes
    assert design.objective * (1 - 1e-4) <= design.bound <= design.objective
    assert all(abs(np.roots(section[3:])).max() < 1 for section in design.sos)
    assert abs(design.zpk[0]).max(initial=0) <= 1 + 1e-15
    error = cap = 0
    for band, margin in zip(bands, design.margins, strict=True):
        f, size = magnitude(design, band.start, band.stop, fs)
        allowed = np.inf if band.upper is None else band.upper
        assert margin >= 0
        assert (band.lower or 0) - 1e-11 <= size.min() and size.max() <= allowed + 1e-11
        if band.gain is not None:
            gain, weight = profile(band.gain, f), profile(band.weight, f)
            error = max(error, (weight * abs(size - gain)).max())
            allowed = min(allowed, (gain + design.objective / weight).max())
        cap = max(cap, allowed)
    assert design.objective * (1 - 1e-4) <= error <= design.objective * (1 + 1e-5)
    assert not capped or magnitude(design, 0, fs / 2, fs)[1].max() <= cap * (1 + 1e-7)


def elliptic_stopband(order, edge, stop, low, high):
    """The least stopband with a passband between low and high, from the degree equation."""
    m = (np.tan(np.pi * edge / 2) / np.tan(np.pi * stop / 2)) ** 2
    nome, k = np.exp(-order * np.pi * ellipkm1(m) / ellipk(m)), np.arange(1, 30)
    modulus = 4 * np.sqrt(nome) * np.prod((1 + nome ** (2 * k)) / (1 + nome ** (2 * k - 1))) ** 4
    return high / np.sqrt(1 + (high - low) * (high + low) / low**2 / modulus**2)


def equal_ripples(stopband):
    """The error d at which ``stopband(1 - d, 1 + d)`` is d."""
    return scipy.optimize.brentq(lambda d: stopband(1 - d, 1 + d) - d, 1e-13, 0.9, xtol=1e-20)


def reachable(orders, bands, level):
    """Whether a linear program on coefficients finds a filter with this error on a grid, with free gaps."""

    def tables(f):
        return [np.cos(np.pi * np.outer(f, np.arange(n + 1))) for n in orders]

    N, D = tables(np.linspace(0, 1, 1500))
    rows = [np.c_[-N, 0 * D], np.c_[0 * N, -D]]
    for band in bands:
        f = np.linspace(band.start, band.stop, 500)
        (N, D), gain, room = tables(f), profile(band.gain, f)[:, None], level / band.weight
        rows += [np.c_[N, -((gain + room) ** 2) * D], np.c_[-N, np.maximum(gain - room, 0) ** 2 * D]]
    A = np.vstack(rows)
    bounds = [(None, None)] * (A.shape[1] + 1)
    bounds[orders[0] + 1] = (1, 1)
    widest = scipy.optimize.linprog(
        -np.eye(len(bounds))[-1], np.c_[A, np.ones(len(A))], 0 * A[:, 0], bounds=bounds
    )
    return widest.x[-1] > 0
