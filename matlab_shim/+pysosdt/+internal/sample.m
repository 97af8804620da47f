function values = sample(handle, points)
%SAMPLE  Evaluate a user's function on a column, whether or not it is vectorised.
%   A function written for scalars may fail on a column, or misread it in an IF, so
%   a few values are checked one by one.

count = numel(points);
probes = round(linspace(1, count, min(count, 9)))';
expected = one_by_one(handle, points(probes));
try
    values = full(double(handle(points)));
    found = values(probes);
    same = found == expected | abs(found - expected) <= 1e-12 * abs(expected) | (isnan(found) & isnan(expected));
    agrees = isequal(size(values), [count, 1]) && all(same);
catch
    agrees = false;
end
if ~agrees
    values = one_by_one(handle, points);
end
end

function values = one_by_one(handle, points)
values = arrayfun(handle, points, 'UniformOutput', false);
numbers = cellfun(@isnumeric, values) | cellfun('islogical', values);
if ~all(numbers & cellfun('prodofsize', values) == 1)
    error('pysosdt:input', 'the function %s must give one number for each frequency', func2str(handle));
end
values = full(cellfun(@double, values));
end
