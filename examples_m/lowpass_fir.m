% A minimum-phase lowpass filter of 31 taps with the lowest stopband that a
% passband within a factor of 1.1 allows. The transition band stays under the
% passband's upper limit, as gaps do by default.

bands = [pysosdt.band(0, 0.12, 'lower', 1 / 1.1, 'upper', 1.1), pysosdt.band(0.24, 1, 'gain', 0)];
[taps, info] = pysosdt.design_fir(31, bands, 'phase', 'minimum');
disp(info.report)
fprintf('Stopband |H|^2: %.6e\n', info.objective^2);
