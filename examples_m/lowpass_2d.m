% Zero-phase 2-D lowpass filters with the lowest stopband, of degree n in each variable.
% Roh, Dumitrescu and Vandenberghe, "Multidimensional FIR filter design via
% trigonometric sum-of-squares optimization", Figure 2 (n = 11).

[w1, w2] = pysosdt.indeterminates(2);
level = cos(w1) + cos(w2);
zones = [pysosdt.zone(level >= 1, 'lower', 0.95, 'upper', 1.05), pysosdt.zone(level <= 0.3, 'gain', 0)];

degrees = [5, 7, 11, 15];
filters = cell(size(degrees));
for k = 1:numel(degrees)
    [filters{k}, info] = pysosdt.design_fir_nd(2 * degrees(k) + [1, 1], zones, 'gaps', 'free');
    fprintf('n = %2d: stopband %.4e, %.1f dB (%s)\n', degrees(k), info.objective, ...
        20 * log10(info.objective), info.status);
end
