% The Nyquist-5 filter of nyquist_gram.m, in one call.
% Roh and Vandenberghe, "Discrete transforms, semidefinite programming and
% sum-of-squares representations of nonnegative polynomials", Figure 4.1.

M = 5;
[taps, info] = pysosdt.design_fir(101, pysosdt.band(1.1 / M, 1, 'gain', 0), 'nyquist', M);
disp(info.report)
