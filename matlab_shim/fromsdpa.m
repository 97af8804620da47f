function [At, b, c, K] = fromsdpa(file)
%FROMSDPA  Read a problem from a sparse SDPA file.
%   [AT, B, C, K] = FROMSDPA(FILE) gives the arguments for SEDUMI, with C = -F0.
%   Diagonal and 1 by 1 blocks move to the front as K.l; the rest form K.s.
%
%   See also SEDUMI.

narginchk(1, 1);
if ~ischar(file) && ~isa(file, 'string')
    error('pysosdt:input', 'fromsdpa: file must be a file name, not a %s', class(file));
end
% Python knows neither our folder nor our path, so the name is resolved here.
[fid, reason] = fopen(file, 'r');
if fid < 0
    error('pysosdt:input', 'fromsdpa: cannot open %s: %s', file, reason);
end
file = fopen(fid);
fclose(fid);
[At, b, c, K] = pysosdt.internal.call('fromsdpa', 0, pysosdt.internal.absolute(file));
end
