function x = inverse_transform(varargin)
%INVERSE_TRANSFORM  The coefficients of a series, from its samples.
%   X = PYSOSDT.INVERSE_TRANSFORM(BASIS, VALUES) undoes PYSOSDT.FORWARD_TRANSFORM,
%   whose help lists the bases and their nodes. X begins with the lowest degree,
%   and ends at the highest that VALUES fix. A matrix is taken by columns.
%
%   PYSOSDT.INVERSE_TRANSFORM(BASIS, VALUES, 'degree', N) projects onto a lower one.
%
%   See also PYSOSDT.FORWARD_TRANSFORM.

x = pysosdt.internal.call('inverse_transform', 0, varargin{:});
end
