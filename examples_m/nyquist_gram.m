% A Nyquist-5 lowpass filter of 101 taps, as a plain SeDuMi script.
%
% The amplitude is H(w) = sum_k a(k+1) cos(k w), k = 0..n. The centre tap is 1/M
% and every Mth other tap is zero. We minimise t subject to t + H >= 0 and
% t - H >= 0 on the stopband [ws, pi]. With v(w) = [1; cos(w); cos(2 w); ...],
% a cosine polynomial of even degree is nonnegative there exactly when it equals
%
%     v' X1 v + (cos(ws) - cos(w)) (cos(w) + 1) v' X2 v
%
% for positive semidefinite Gram matrices X1 and X2. Nothing here is particular
% to pysosdt; nyquist_diag.m is the same design with diag blocks.

n = 50;
M = 5;
ws = 1.1 * pi / M;

% Each block maps a Gram matrix, stored by columns, to n + 1 cosine coefficients.
orders = [n / 2 + 1, n / 2];
weights = {1, [cos(ws) - 1 / 2, cos(ws) - 1, -1 / 2]};  % as cosine coefficients
blocks = cell(1, 2);
for k = 1:2
    [row, column] = ndgrid(0:orders(k) - 1);
    blocks{k} = sparse(n + 1, numel(row));
    for shift = 0:numel(weights{k}) - 1
        % cos(i w) cos(j w) cos(s w) is the mean of the four cos((i +- j +- s) w).
        for signs = [1, 1, -1, -1; 1, -1, 1, -1]
            frequency = abs(row(:) + signs(1) * column(:) + signs(2) * shift);
            term = sparse(frequency + 1, (1:numel(row))', weights{k}(shift + 1) / 4, n + 1, numel(row));
            blocks{k} = blocks{k} + term;
        end
    end
end

% x = [t; the free coefficients; the Gram matrices of t + H; those of t - H]
I = speye(n + 1);
one = I(:, 1);
free = I(:, mod(0:n, M) ~= 0);
A = [[-one, -free; -one, free], blkdiag([blocks{:}], [blocks{:}])];
b = [one; -one] / M;
c = sparse(1, 1, 1, size(A, 2), 1);
K = struct('f', 1 + size(free, 2), 's', [orders, orders]);

[x, y, info] = sedumi(A, b, c, K);

a = full(one / M + free * x(2:K.f));
taps = [a(end:-1:2) / 2; a(1); a(2:end) / 2];
ripple = max(abs(cos(linspace(ws, pi, 20000)' * (0:n)) * a));
fprintf('Stopband ripple of the %d taps: %.6e (%.2f dB)\n', numel(taps), ripple, 20 * log10(ripple));
