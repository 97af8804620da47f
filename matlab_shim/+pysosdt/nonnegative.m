function [A, C] = nonnegative(varargin)
%NONNEGATIVE  The diag blocks that make a polynomial nonnegative.
%   [A, C] = PYSOSDT.NONNEGATIVE(BASIS, DEGREE) gives two cells of matrices. The
%   polynomial with the coefficients X is nonnegative exactly when
%
%       X = sum_k A{k} * diag(C{k} * Xk * C{k}')
%
%   for some positive semidefinite Xk. Put C in K.diag, and [A{:}] in the matching
%   columns of the equations. BASIS says what X means, with k from 0 to DEGREE:
%
%     'trigonometric'  X(1) + 2*real(sum X(k+1)*exp(-1i*k*w)), without k = 0 in
%                      the sum. List the equations but the first in K.ycomplex.
%     'cosine'         sum X(k+1)*cos(k*w)
%     'chebyshev', 'legendre', 'laguerre', 'hermite', or {ALPHA, BETA, GAMMA}
%                      sum X(k+1)*p_k(t), as in PYSOSDT.FORWARD_TRANSFORM
%
%   PYSOSDT.NONNEGATIVE(BASIS, DEGREE, [START, STOP]) asks it only on an interval:
%   an arc in radians, a part of [0, pi], or a part of the line, where either end
%   may be infinite.
%
%   PYSOSDT.NONNEGATIVE(..., 'samples', N) sets the number of rows of each C{k}.
%
%   See also SEDUMI, PYSOSDT.FORWARD_TRANSFORM, PYSOSDT.MINIMUM.

[A, C] = pysosdt.internal.call('nonnegative', 0, varargin{:});
end
