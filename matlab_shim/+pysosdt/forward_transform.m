function [values, nodes] = forward_transform(varargin)
%FORWARD_TRANSFORM  Sample a series at the nodes of its discrete transform.
%   [VALUES, NODES] = PYSOSDT.FORWARD_TRANSFORM(BASIS, X) takes the coefficients X,
%   lowest degree first. A matrix holds one series in each column, so EYE gives
%   the matrix of the transform. With n the degree and k from 1 to n:
%
%     BASIS            Series                                   Nodes
%     'trigonometric'  X(1) + 2*real(sum X(k+1)*exp(-1i*k*w))   2n + 1 on [0, 2*pi)
%     'cosine'         X(1) + sum X(k+1)*cos(k*w)               n + 1 on [0, pi]
%     'sine'           sum X(k)*sin(k*w)                        n on (0, pi)
%     a family         X(1) + sum X(k+1)*p_k(t)                 n + 1 Gauss nodes
%
%   The first three have equal steps. A family is 'chebyshev', 'legendre',
%   'laguerre', 'hermite', or the cell {ALPHA, BETA, GAMMA} of a recurrence
%
%       p_0 = 1,   p_k = (ALPHA(k)*t - BETA(k))*p_{k-1} - GAMMA(k)*p_{k-2}
%
%   in which each is one number, or has an entry for each node.
%
%   PYSOSDT.FORWARD_TRANSFORM(BASIS, X, 'samples', N) takes N nodes, at least as many.
%
%   See also PYSOSDT.INVERSE_TRANSFORM, PYSOSDT.NONNEGATIVE.

[values, nodes] = pysosdt.internal.call('forward_transform', 0, varargin{:});
end
