function varargout = indeterminates(count)
%INDETERMINATES  Variables, from which arithmetic builds polynomials and regions.
%   [X1, ..., XN] = PYSOSDT.INDETERMINATES(N) gives N real variables. They combine
%   with each other and with numbers by + - * / ^. COS and SIN of a linear
%   combination give trigonometric polynomials, in radians. Comparing polynomials
%   by >=, <= or == gives a region, as does ABS(P) <= Q. Regions combine by & | ~.
%
%   Example:
%       [x, y] = pysosdt.indeterminates(2);
%       pysosdt.minimum(x^2 + y^2 + 3, 'on', x >= 2)
%       pysosdt.minimum(cos(x) + sin(2*x + y) / 2, 'on', cos(y) >= 0.5 | cos(x - y) <= 0)
%
%   See also PYSOSDT.MINIMUM, PYSOSDT.ZONE.

narginchk(1, 1);
varargout = pysosdt.internal.call('indeterminates', 0, count);
if nargout > numel(varargout)
    error('pysosdt:input', 'indeterminates: count is %d, so there cannot be %d outputs', count, nargout);
end
end
