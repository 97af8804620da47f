function region = diamond_region(varargin)
%DIAMOND_REGION  The frequencies with abs(f1) + abs(f2) at most an edge.
%   REGION = PYSOSDT.DIAMOND_REGION(EDGE) has its corners on the axes at EDGE. Past
%   the Nyquist frequency they are cut off.
%
%   Frequencies are in the units of the option 'fs' (2). ~REGION is the outside.
%
%   See also PYSOSDT.ZONE, PYSOSDT.DESIGN_FIR_ND.

region = pysosdt.internal.call('diamond_region', 0, varargin{:});
end
