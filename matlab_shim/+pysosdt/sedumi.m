function [x, y, info] = sedumi(varargin)
%SEDUMI  Solve a conic problem with pysosdt, even beside a real SeDuMi.
%   [X, Y, INFO] = PYSOSDT.SEDUMI(A, B, C, K, PARS) takes every form that the
%   shim's SEDUMI does; see the help of that function.
%
%   See also SEDUMI, PYSOSDT.SHUTDOWN.

% K follows c, or takes its place; pars follows K.
place_of_K = 4;
if nargin >= 3 && isstruct(varargin{3})
    place_of_K = 3;
end
if nargin < 2 || nargin > place_of_K + 1
    error('pysosdt:input', 'sedumi: call it as sedumi(A, b, c, K, pars), with at least A and one of b and c');
end
if nargin >= place_of_K
    varargin{place_of_K} = pysosdt.internal.cone_fields(varargin{place_of_K});
end
fid = 1;
if nargin > place_of_K
    [varargin{end}, fid] = read_pars(varargin{end});
end
[x, y, info] = pysosdt.internal.call('sedumi', fid, varargin{:});
end

function [known, fid] = read_pars(pars)
% Keep the fields that Python reads. The log's file stays on this side.
known = struct('fid', 1);
fid = 1;
if isempty(pars)
    return
end
if ~isstruct(pars) || ~isscalar(pars)
    error('pysosdt:input', 'sedumi: pars must be one struct, not a %s array', class(pars));
end
names = {'eps', 'bigeps', 'maxiter', 'errors', 'structure'};
for k = find(isfield(pars, names))
    known.(names{k}) = pars.(names{k});
end
if isfield(pars, 'fid')
    fid = log_file(pars.fid);
    known.fid = double(fid ~= 0);
end
end

function fid = log_file(fid)
if isempty(fid)
    fid = 0;
elseif (isnumeric(fid) || islogical(fid)) && isscalar(fid) && is_writable(full(double(fid)))
    fid = full(double(fid));
else
    error('pysosdt:input', 'sedumi: pars.fid must be 0, 1, 2 or a file that is open for writing');
end
end

function writable = is_writable(fid)
writable = any(fid == [0, 1, 2]);
if ~writable
    try
        [~, mode] = fopen(fid);
        writable = mode(1) ~= 'r' || any(mode == '+');
    catch
        % No such file is open.
    end
end
end
