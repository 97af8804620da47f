function x = vec(X)
%VEC  Stack the columns of a matrix.
%   V = VEC(X) is X(:). PYSOSDT.PROVIDE_VEC puts this file on the path.
%
%   See also MAT.

x = X(:);
end
