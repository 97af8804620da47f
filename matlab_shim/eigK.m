function lab = eigK(x, K)
%EIGK  Spectral values of a vector with respect to a cone.
%   LAB = EIGK(X, K) is a column that is nonnegative exactly when X is in K.
%   Free entries and diag blocks give nothing. A nonnegative entry gives itself,
%   a Lorentz cone (x(1) -/+ norm(x(2:end)))/sqrt(2), a rotated cone the same
%   after rotation, and a block the ascending eigenvalues of its Hermitian part.
%
%   See also SEDUMI, EYEK, CELLK.

narginchk(2, 2);
lab = pysosdt.internal.call('eigK', 0, x, pysosdt.internal.cone_fields(K));
end
