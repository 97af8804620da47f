function known = cone_fields(K)
%CONE_FIELDS  Keep the fields of K that describe cones and are not empty; the others may hold anything.

if ~isstruct(K) || ~isscalar(K)
    error('pysosdt:input', 'K must be one struct, not a %d by %d %s', size(K, 1), size(K, 2), class(K));
end
known = struct();
names = {'f', 'l', 'q', 'r', 's', 'z', 'scomplex', 'xcomplex', 'ycomplex', 'diag', 'diagcost'};
for k = find(isfield(K, names))
    if ~isempty(K.(names{k}))
        known.(names{k}) = K.(names{k});
    end
end
end
