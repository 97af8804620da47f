function region = circular_region(varargin)
%CIRCULAR_REGION  The frequencies within a radius of zero.
%   REGION = PYSOSDT.CIRCULAR_REGION(RADIUS) is a disc. Its edge is exact on the axes
%   and the diagonals, and within 1% elsewhere up to 0.9 times the Nyquist frequency.
%
%   PYSOSDT.CIRCULAR_REGION(RADIUS, 'dimensions', 3) is a ball.
%
%   Frequencies are in the units of the option 'fs' (2). ~REGION is the outside.
%
%   See also PYSOSDT.ZONE, PYSOSDT.DESIGN_FIR_ND.

region = pysosdt.internal.call('circular_region', 0, varargin{:});
end
