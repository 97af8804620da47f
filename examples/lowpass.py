"""The minimum-phase lowpass of 102 taps with the least stopband energy, under hard limits on both bands."""

import pysosdt as ps

bands = [ps.Band(0, 0.2, lower=1 / 1.05**0.5, upper=1.05**0.5), ps.Band(0.23, 1, gain=0, upper=1e-3**0.5)]
result = ps.design_fir(102, bands, phase="minimum", norm="energy", gaps="free")
print(result)
