function parts = cellK(x, K)
%CELLK  Split a vector by its cones.
%   PARTS = CELLK(X, K) is a struct with those of these fields that K has:
%   columns f and l, cells q and r of columns, and a cell s of square matrices.
%
%   See also SEDUMI, EIGK, MAT.

narginchk(2, 2);
parts = pysosdt.internal.call('cellK', 0, x, pysosdt.internal.cone_fields(K));
end
