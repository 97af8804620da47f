function region = fan_region(varargin)
%FAN_REGION  The frequencies in a fan about the first axis.
%   REGION = PYSOSDT.FAN_REGION(START, STOP) has an edge that runs from abs(f2) = START
%   at f1 = 0 to abs(f2) = STOP at the Nyquist frequency. A negative START moves the
%   apex away from zero. An edge at 45 degrees is straight, and any other a smooth curve.
%
%   Frequencies are in the units of the option 'fs' (2). ~REGION is the outside.
%
%   See also PYSOSDT.ZONE, PYSOSDT.DESIGN_FIR_ND.

region = pysosdt.internal.call('fan_region', 0, varargin{:});
end
