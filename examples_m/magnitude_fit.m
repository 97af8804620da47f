% The minimax fit of a transfer function of orders 6 and 8 to 25 squared magnitudes.
% Roh and Vandenberghe, "Discrete transforms, semidefinite programming and
% sum-of-squares representations of nonnegative polynomials", Figure 5.1.
%
% The paper does not list its data. Ours are a known response plus an error of
% at most 0.02, so the best fit is at least that close.

pairs = @(r) real(poly([r, conj(r)]));
b = 0.8 * pairs([-0.3 + 0.9i, -0.2 + 1.6i, -0.4 + 2.6i]);
a = pairs([-0.4 + 0.5i, -0.25 + 1.2i, -0.3 + 2i, -0.6 + 2.9i]);
w = linspace(0, 4, 25);
data = abs(polyval(b, 1i * w) ./ polyval(a, 1i * w)).^2;
data = data .* (1 + 0.02 / max(data) * sin((1:25).^2));

[sos, info] = pysosdt.fit_magnitude(w, data, [6, 8]);
disp(info.report)
