function X = mat(x, n)
%MAT  Fill a square matrix by columns.
%   X = MAT(V) needs a square number of entries in V. X = MAT(V, N) is N by N.
%
%   See also VEC, CELLK.

if nargin < 2
    n = floor(sqrt(numel(x)));
end
if ~isscalar(n) || n < 0
    error('pysosdt:input', 'mat: n must be one whole number >= 0');
end
if n * n ~= numel(x)
    error('pysosdt:input', 'mat: x has %d entries, which do not fill a %d by %d matrix', numel(x), n, n);
end
X = reshape(x, n, n);
end
