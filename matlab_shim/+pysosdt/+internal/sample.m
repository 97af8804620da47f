function values = sample(handle, points)
%SAMPLE  Evaluate a user's function at many points, whether or not it is vectorised.
%   POINTS has a column for each argument. A function written for scalars may fail
%   on columns, or misread them in an IF, so a few values are checked one by one.

one_by_one = @(rows) arrayfun(@(k) at_point(handle, points, k), rows(:));
count = numel(points{1});
probes = unique(round(linspace(1, count, 9)));
expected = one_by_one(probes);
try
    values = full(double(handle(points{:})));
    agrees = isequal(size(values), [count, 1]) && all(abs(values(probes) - expected) <= 1e-12 * abs(expected));
catch
    agrees = false;
end
if ~agrees
    values = one_by_one(1:count);
end
end

function value = at_point(handle, points, k)
point = cellfun(@(column) column(k), points, 'UniformOutput', false);
value = handle(point{:});
if ~(isnumeric(value) || islogical(value)) || ~isscalar(value)
    error('pysosdt:input', 'the function %s must give one number for each frequency', func2str(handle));
end
value = full(double(value));
end
