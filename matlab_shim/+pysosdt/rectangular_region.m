function region = rectangular_region(varargin)
%RECTANGULAR_REGION  The frequencies within an edge on each axis.
%   REGION = PYSOSDT.RECTANGULAR_REGION(EDGE) is the square of abs(f1), abs(f2) <= EDGE.
%
%   PYSOSDT.RECTANGULAR_REGION(EDGE1, EDGE2, ...) has an edge for each axis.
%
%   Frequencies are in the units of the option 'fs' (2). ~REGION is the outside.
%
%   See also PYSOSDT.ZONE, PYSOSDT.DESIGN_FIR_ND.

region = pysosdt.internal.call('rectangular_region', 0, varargin{:});
end
