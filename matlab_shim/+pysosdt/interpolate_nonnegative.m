function [x, info] = interpolate_nonnegative(varargin)
%INTERPOLATE_NONNEGATIVE  The least nonnegative polynomial through given points.
%   X = PYSOSDT.INTERPOLATE_NONNEGATIVE(DEGREE, ANGLES, VALUES) gives the row of
%   coefficients of the nonnegative polynomial of least mean that takes VALUES at
%   ANGLES (in radians):
%
%       X(1) + 2*real(sum X(k+1)*exp(-1i*k*w)),   k from 1 to DEGREE
%
%   X is thus an autocorrelation, ready for PYSOSDT.SPECTRAL_FACTOR. If VALUES is
%   an r by r by NUMEL(ANGLES) array of positive semidefinite matrices, X(:, :, k+1)
%   multiplies exp(-1i*k*w), and its conjugate transpose exp(1i*k*w).
%
%   PYSOSDT.INTERPOLATE_NONNEGATIVE(..., NAME, VALUE) takes these options:
%     'cost'         A vector C, for which sum a(k)*cos(k*w) + b(k)*sin(k*w) costs
%                    sum real(C(k+1))*a(k) + imag(C(k+1))*b(k); a region, for the
%                    integral over it; or a polynomial, for the mean with that weight
%     'derivatives'  The order of the derivative that each value prescribes (0)
%     'axis'         'circle' (the default), 'real' or 'imaginary'. On an axis ANGLES
%                    are points of it, and X(k+1) multiplies the power k.
%
%   [X, INFO] = PYSOSDT.INTERPOLATE_NONNEGATIVE(...) also gives INFO.objective (the
%   cost), INFO.bound (none costs less), INFO.status and INFO.iterations.
%
%   Example:
%       x = pysosdt.interpolate_nonnegative(7, 0, 1);
%       pysosdt.spectral_factor(x)   % the moving average of 8 samples
%
%   See also PYSOSDT.SPECTRAL_FACTOR, PYSOSDT.INDETERMINATES.

[x, info] = pysosdt.internal.call('interpolate_nonnegative', 0, varargin{:});
end
