function [sos, info] = fit_magnitude(varargin)
%FIT_MAGNITUDE  Fit a transfer function to samples of its squared magnitude.
%   SOS = PYSOSDT.FIT_MAGNITUDE(FREQUENCIES, SQUARED_MAGNITUDES, ORDER) gives the
%   stable, minimum-phase H(s) with the least largest error in abs(H)^2, as
%   second-order sections in falling powers of s. FREQUENCIES are in radians per
%   second. ORDER is one number, or [NUMERATOR, DENOMINATOR].
%
%   PYSOSDT.FIT_MAGNITUDE(..., NAME, VALUE) takes these options:
%     'analog'  false fits a digital filter H(z)
%     'weight'  One number for each point; 1 ./ SQUARED_MAGNITUDES makes the error relative
%     'fs'      The sampling frequency of a digital fit, in the units of FREQUENCIES (2)
%
%   [SOS, INFO] = PYSOSDT.FIT_MAGNITUDE(...) also gives the INFO of PYSOSDT.DESIGN_IIR.
%
%   Example:
%       w = linspace(0, 5, 20);
%       [sos, info] = pysosdt.fit_magnitude(w, abs(2 ./ polyval([1 0.5 4], 1i * w)).^2, [0 2]);
%       info.a   % [1 0.5 4]
%
%   See also PYSOSDT.DESIGN_IIR.

[sos, info] = pysosdt.internal.call('fit_magnitude', 0, varargin{:});
end
