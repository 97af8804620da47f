% The Nyquist-5 filter of nyquist_gram.m, with diag blocks.
%
% pysosdt.nonnegative replaces the loops that built the Gram blocks, and K.diag
% replaces K.s. Each block then takes n + 1 columns of A, and not one for each
% entry of its Gram matrix. The Gram matrices come back in info.X.

n = 50;
M = 5;
ws = 1.1 * pi / M;

[blocks, C] = pysosdt.nonnegative('cosine', n, [ws, pi]);

% x = [t; the free coefficients; the samples for t + H; those for t - H]
I = eye(n + 1);
one = I(:, 1);
free = I(:, mod(0:n, M) ~= 0);
A = [[-one, -free; -one, free], blkdiag([blocks{:}], [blocks{:}])];
b = [one; -one] / M;
c = eye(size(A, 2), 1);
K = struct('f', 1 + size(free, 2), 'diag', {[C, C]});

[x, y, info] = sedumi(A, b, c, K);

a = one / M + free * x(2:K.f);
taps = [a(end:-1:2) / 2; a(1); a(2:end) / 2];
ripple = max(abs(cos(linspace(ws, pi, 20000)' * (0:n)) * a));
fprintf('Stopband ripple of the %d taps: %.6e (%.2f dB)\n', numel(taps), ripple, 20 * log10(ripple));
