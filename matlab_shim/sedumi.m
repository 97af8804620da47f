function [x, y, info] = sedumi(varargin)
%SEDUMI  Solve a conic problem with pysosdt, through SeDuMi's interface.
%   [X, Y, INFO] = SEDUMI(A, B, C) solves the linear program
%
%       minimise C'*X  subject to  A*X = B,  X >= 0
%
%   and its dual, which maximises B'*Y subject to C - A'*Y >= 0. A may also be
%   given as its transpose At; a square matrix is always read as At. B = 0 and
%   C = 0 stand for vectors of zeros.
%
%   SEDUMI(A, B, C, K) keeps X in a product of cones, in this order:
%     K.f     the number of free entries
%     K.l     the number of nonnegative entries
%     K.q     sizes of Lorentz cones, x(1) >= norm(x(2:end))
%     K.r     sizes of rotated cones, 2*x(1)*x(2) >= norm(x(3:end))^2
%     K.s     orders of positive semidefinite blocks, each stored by columns
%     K.z     orders of Hermitian positive semidefinite blocks
%     K.diag  a cell of matrices Ck. Each adds the entries diag(Ck*Xk*Ck') for
%             a positive semidefinite Xk, which comes back in INFO.X{k}.
%   K.diagcost{k} = Dk adds trace(Dk*Xk) to the cost. K.scomplex, K.xcomplex and
%   K.ycomplex list the complex blocks of K.s, entries of X and equations.
%
%   SEDUMI(A, B, C, K, PARS) reads these fields of PARS and ignores the rest:
%     fid        0 for silence, or the file that gets the log (1)
%     eps        the accuracy to reach (1e-8)
%     bigeps     the accuracy below which the solve has failed (1e-3)
%     maxiter    the most iterations (150)
%     errors     1 to get the six DIMACS errors in INFO.err (0)
%     structure  0 to solve the problem as posed, with no search for structure (1)
%
%   SEDUMI(A, V), SEDUMI(A, V, K) and SEDUMI(A, V, K, PARS) find a feasible
%   point. V is C if it has an entry for each variable, and otherwise B.
%
%   INFO.pinf = 1 says that no X is feasible, and Y proves it. INFO.dinf = 1
%   says that no Y is, and X proves it. INFO.numerr is 0 for a result accurate
%   to eps, 1 for one accurate to bigeps, and 2 for a failure.
%
%   See also PYSOSDT.SEDUMI, PYSOSDT.SHUTDOWN, EIGK, CELLK, MAT.

% CVX searches this file's text for a version number, and finding none suits it.
[x, y, info] = pysosdt.sedumi(varargin{:});
end
