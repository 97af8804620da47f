function value = unpack(value, handles)
%UNPACK  Turn the tagged structs in a reply back into text, function handles and formulas.

if iscell(value)
    for k = find(~cellfun('isclass', value(:)', 'double'))
        value{k} = pysosdt.internal.unpack(value{k}, handles);
    end
elseif isfield(value, 'pysosdt_utf8')
    value = pysosdt.internal.as_text(value.pysosdt_utf8);
elseif isfield(value, 'pysosdt_handle')
    value = handles{value.pysosdt_handle};
elseif isfield(value, 'pysosdt_formula')
    value = pysosdt.internal.Formula(pysosdt.internal.unpack(value.pysosdt_formula, handles));
elseif isstruct(value)
    items = struct2cell(value);
    if ~all(cellfun('isclass', items, 'double'))
        value = cell2struct(pysosdt.internal.unpack(items, handles), fieldnames(value), 1);
    end
end
end
