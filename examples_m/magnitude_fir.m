% Minimum-phase lowpass filters of least stopband energy under a mask.
% Roh and Vandenberghe, "Discrete transforms, semidefinite programming and
% sum-of-squares representations of nonnegative polynomials", Figure 6.3 and Table 6.1.
%
% The paper's limits are on |H|^2, and a band's are on |H|.

%        n   passband edge, limit   stopband edge, limit
designs = [101  0.20  1.05  0.230  1.00e-3
            25  0.23  1.10  0.300  5.62e-3
            50  0.23  1.10  0.280  3.16e-3
            75  0.23  1.10  0.270  1.00e-3
           100  0.23  1.10  0.260  1.00e-3
           125  0.23  1.10  0.255  1.00e-3
           150  0.23  1.10  0.250  1.00e-3
           175  0.23  1.10  0.248  1.00e-3
           200  0.23  1.10  0.248  3.16e-4
           225  0.23  1.10  0.244  2.24e-4
           250  0.23  1.10  0.244  1.78e-4
           275  0.23  1.10  0.244  1.78e-4
           300  0.23  1.10  0.244  1.78e-4];

filters = cell(1, size(designs, 1));
for k = 1:numel(filters)
    row = num2cell(designs(k, :));
    [n, wp, dp, ws, ds] = row{:};
    bands = [pysosdt.band(0, wp, 'lower', 1 / sqrt(dp), 'upper', sqrt(dp)), ...
             pysosdt.band(ws, 1, 'gain', 0, 'upper', sqrt(ds))];
    [filters{k}, info] = pysosdt.design_fir(n + 1, bands, 'phase', 'minimum', 'norm', 'energy', 'gaps', 'free');
    fprintf('n = %3d: stopband energy %.6e (%s)\n', n, info.objective, info.status);
end
