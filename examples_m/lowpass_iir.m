% Two IIR lowpass filters of order 9, with the same ripple in both bands.
% For this mask the optimum is the elliptic filter.

edges = [0.225, 0.275; 0.12 * pi, 0.24 * pi];  % in radians
filters = cell(1, 2);
for k = 1:2
    bands = [pysosdt.band(0, edges(k, 1), 'gain', 1), pysosdt.band(edges(k, 2), pi, 'gain', 0)];
    [filters{k}, info] = pysosdt.design_iir(9, bands, 'fs', 2 * pi);
    disp(info.report)
end
