% A zero-phase 2-D filter of 21 by 21 taps with a diamond passband.
% Roh, Dumitrescu and Vandenberghe, "Multidimensional FIR filter design via
% trigonometric sum-of-squares optimization", Figure 5.

passband = pysosdt.diamond_region(0.5);
stopband = ~pysosdt.diamond_region(acos(-0.7) / pi);
zones = [pysosdt.zone(passband, 'lower', 0.9, 'upper', 1.1), pysosdt.zone(stopband, 'gain', 0)];
[taps, info] = pysosdt.design_fir_nd([21, 21], zones, 'gaps', 'free');
disp(info.report)
