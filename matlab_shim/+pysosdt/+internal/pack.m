function value = pack(value)
%PACK  Put a value into the forms that both SAVE -v6 and Python handle.
%   Numbers become double, a struct array a cell, and text tagged UTF-8 bytes.

if isnumeric(value) || islogical(value)
    value = double(value);
elseif isstruct(value) && isscalar(value)
    items = struct2cell(value);
    if ~all(cellfun('isclass', items, 'double'))
        value = cell2struct(pysosdt.internal.pack(items), fieldnames(value), 1);
    end
elseif isstruct(value)
    value = pysosdt.internal.pack(num2cell(value));
elseif iscell(value)
    for k = find(~cellfun('isclass', value(:)', 'double'))
        value{k} = pysosdt.internal.pack(value{k});
    end
elseif ischar(value) && exist('OCTAVE_VERSION', 'builtin')
    value = struct('pysosdt_utf8', uint8(value));
elseif ischar(value) || isa(value, 'string')
    value = struct('pysosdt_utf8', unicode2native(char(value), 'UTF-8'));
else
    error('pysosdt:input', 'arguments must be numbers, text, cells or structs, not a %s', class(value));
end
end
