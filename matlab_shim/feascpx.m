function [At, b, c, K] = feascpx(varargin)
%FEASCPX  A random problem with complex data that has an optimum.
%   [AT, B, C, K] = FEASCPX(...) takes the arguments of FEASREAL, and adds random
%   imaginary parts to AT and C. K declares nothing complex, so SEDUMI ignores them.
%
%   See also FEASREAL, SEDUMI.

narginchk(0, 6);
[At, b, c, K] = pysosdt.internal.call('feascpx', 1, floor(2^53 * rand()), varargin{:});
end
