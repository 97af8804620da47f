% A zero-phase 2-D fan filter of 15 by 15 taps.
% Roh, Dumitrescu and Vandenberghe, "Multidimensional FIR filter design via
% trigonometric sum-of-squares optimization", Figure 7.

[w1, w2] = pysosdt.indeterminates(2);
passband = 2 * cos(w1) - cos(w2) >= 1 & cos(w2) >= 0;
stopband = cos(w2) >= 2 * cos(w1) | cos(w2) <= -0.7;
zones = [pysosdt.zone(passband, 'lower', 0.9, 'upper', 1.1), pysosdt.zone(stopband, 'gain', 0)];
[taps, info] = pysosdt.design_fir_nd([15, 15], zones, 'gaps', 'free');
disp(info.report)
