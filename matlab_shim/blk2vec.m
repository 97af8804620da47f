function x = blk2vec(X, sizes)
%BLK2VEC  Stack the diagonal blocks of a matrix.
%   V = BLK2VEC(X, SIZES) stacks the columns of the blocks on the diagonal of X,
%   whose orders are SIZES.
%
%   See also MAT, VEC.

narginchk(2, 2);
if any(sizes < 0 | mod(sizes, 1)) || sum(sizes) > min(size(X))
    error('pysosdt:input', 'blk2vec: sizes must be whole numbers >= 0 that add up to at most %d', min(size(X)));
end
stops = cumsum(double(sizes));
blocks = cell(numel(sizes), 1);
for k = 1:numel(sizes)
    span = stops(k) - double(sizes(k)) + 1:stops(k);
    blocks{k} = reshape(X(span, span), [], 1);
end
x = vertcat(blocks{:});
end
