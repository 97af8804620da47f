function value = unpack(value)
%UNPACK  Turn the tagged bytes in a reply back into text.

if iscell(value)
    for k = find(~cellfun('isclass', value(:)', 'double'))
        value{k} = pysosdt.internal.unpack(value{k});
    end
elseif isfield(value, 'pysosdt_utf8')
    value = pysosdt.internal.as_text(value.pysosdt_utf8);
elseif isstruct(value)
    items = struct2cell(value);
    if ~all(cellfun('isclass', items, 'double'))
        value = cell2struct(pysosdt.internal.unpack(items), fieldnames(value), 1);
    end
end
end
