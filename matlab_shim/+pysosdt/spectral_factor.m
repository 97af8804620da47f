function h = spectral_factor(varargin)
%SPECTRAL_FACTOR  The minimum-phase sequence with a given autocorrelation.
%   H = PYSOSDT.SPECTRAL_FACTOR(R) takes the lags 0 to n, real or complex, and
%   gives n + 1 taps in the shape of R, for which CONV(H, CONJ(FLIP(H))) ends in R.
%   H(1) is positive, and no root of H lies outside the unit circle. The spectrum
%   of R may touch zero; one that is clearly negative is an error.
%
%   See also PYSOSDT.NONNEGATIVE, PYSOSDT.MINIMUM.

h = pysosdt.internal.call('spectral_factor', 0, varargin{:});
end
