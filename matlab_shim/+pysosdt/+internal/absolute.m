function name = absolute(name)
%ABSOLUTE  Make a file name independent of the current folder.

if name(1) == '~' && exist('OCTAVE_VERSION', 'builtin')
    name = tilde_expand(name);
end
if ~any(name(1) == ['/', filesep]) && ~(ispc && numel(name) > 1 && name(2) == ':')
    name = [pwd, filesep, name];
end
end
