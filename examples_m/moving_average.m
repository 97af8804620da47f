% The signal of least energy with a gain of 1 at frequency 0 is the moving average.
% Hachez and Nesterov, "Optimization problems over nonnegative trigonometric
% polynomials with interpolation constraints", Example 3.

n = 7;
[r, info] = pysosdt.interpolate_nonnegative(n, 0, 1);
taps = pysosdt.spectral_factor(r);
fprintf('Energy %.6f, taps%s\n', info.objective, sprintf(' %.4f', taps));
