function e = eyeK(K)
%EYEK  The identity of a cone.
%   E = EYEK(K) is the column for which EIGK(E, K) is all ones. Its free entries
%   are zero.
%
%   See also SEDUMI, EIGK.

narginchk(1, 1);
e = pysosdt.internal.call('eyeK', 0, pysosdt.internal.cone_fields(K));
end
