function err = dimacserrors(At, b, c, K, x, y)
%DIMACSERRORS  The six DIMACS error measures of a point.
%   ERR = DIMACSERRORS(AT, B, C, K, X, Y) is a row of relative errors: the primal
%   residual, how far X is outside K, 0, how far Z = C - AT*Y is outside the
%   dual cone, the duality gap, and X'*Z.
%
%   See also SEDUMI, EIGK.

narginchk(6, 6);
err = pysosdt.internal.call('dimacserrors', 0, At, b, c, pysosdt.internal.cone_fields(K), x, y);
end
