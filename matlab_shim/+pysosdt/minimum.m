function [value, points, info] = minimum(varargin)
%MINIMUM  The global minimum of a polynomial.
%   [VALUE, POINTS] = PYSOSDT.MINIMUM(BASIS, X) gives a lower bound on the
%   polynomial with the coefficients X, or -Inf, and a row for each minimiser.
%   X begins with the lowest degree. With k from 0, BASIS is one of:
%
%     'power'          sum X(k+1)*t^k
%     'chebyshev', 'legendre', 'laguerre', 'hermite'
%                      sum X(k+1)*p_k(t)
%     'cosine'         sum X(k+1)*cos(k*w)
%     'trigonometric'  X(1) + 2*real(sum X(k+1)*exp(-1i*k*w)), with k from 1
%
%   In several variables X has an axis for each, so X(j+1, k+1) multiplies
%   t1^j*t2^k or cos(j*w1)*cos(k*w2). A 'trigonometric' array then holds the
%   coefficients of all exp(-1i*(j*w1 + k*w2)), with the constant at its centre.
%
%   PYSOSDT.MINIMUM(P) takes a polynomial made from PYSOSDT.INDETERMINATES.
%
%   PYSOSDT.MINIMUM(..., 'on', REGION) looks only there. REGION compares such
%   polynomials, as in x >= 2 & y <= x, or has rows [START, STOP]: a union of
%   intervals in one variable, and the sides of a box in several.
%
%   PYSOSDT.MINIMUM(..., 'degree', N) fixes the degree of the relaxation, which
%   is otherwise raised a few times.
%
%   [VALUE, POINTS, INFO] = PYSOSDT.MINIMUM(...) also gives INFO.tight, which is
%   true only if one of POINTS attains VALUE.
%
%   Example:
%       pysosdt.minimum('cosine', [0 1 1])   % cos(w) + cos(2*w) >= -9/8
%
%   See also PYSOSDT.INDETERMINATES, PYSOSDT.NONNEGATIVE.

[value, points, info] = pysosdt.internal.call('minimum', 0, varargin{:});
end
