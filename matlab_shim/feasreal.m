function [At, b, c, K] = feasreal(varargin)
%FEASREAL  A random problem that has an optimum.
%   [AT, B, C, K] = FEASREAL() gives the arguments for SEDUMI and prints their
%   sizes. The state of RAND decides the problem.
%
%   FEASREAL(M, NL, Q, R, S, DENSITY) has M equations (10), NL nonnegative
%   variables (10), the cones K.q = Q, K.r = R and K.s = S (five random sizes
%   each), and this share of nonzeros in AT (0.1). Trailing arguments are optional.
%
%   See also FEASCPX, SEDUMI.

narginchk(0, 6);
[At, b, c, K] = pysosdt.internal.call('feasreal', 1, floor(2^53 * rand()), varargin{:});
end
