function [sos, info] = design_iir(varargin)
%DESIGN_IIR  The IIR filter whose magnitude is best for a mask.
%   SOS = PYSOSDT.DESIGN_IIR(ORDER, BANDS) gives a stable, minimum-phase filter as
%   second-order sections [b0 b1 b2 1 a1 a2], gain included, for SOSFILT. ORDER is
%   one number, or [NUMERATOR, DENOMINATOR]. BANDS are made by PYSOSDT.BAND, and
%   their gains and limits are on abs(H).
%
%   PYSOSDT.DESIGN_IIR(ORDER, BANDS, NAME, VALUE, ...) takes 'gaps' and 'fs' as
%   PYSOSDT.DESIGN_FIR does.
%
%   [SOS, INFO] = PYSOSDT.DESIGN_IIR(...) also gives the INFO of PYSOSDT.DESIGN_FIR,
%   with the zeros, poles and gain in z, p and k, and the rows b and a for FILTER
%   and FREQZ. Rounding spoils b and a at high orders.
%
%   Example:
%       bands = [pysosdt.band(0, 0.2, 'gain', 1), pysosdt.band(0.3, 1, 'gain', 0)];
%       [sos, info] = pysosdt.design_iir(4, bands);
%       H = freqz(info.b, info.a, 512);
%
%   See also PYSOSDT.BAND, PYSOSDT.DESIGN_FIR, PYSOSDT.FIT_MAGNITUDE.

[sos, info] = pysosdt.internal.call('design_iir', 0, varargin{:});
end
