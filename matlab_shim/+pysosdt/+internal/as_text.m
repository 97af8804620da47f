function text = as_text(bytes)
%AS_TEXT  Decode UTF-8, which is already Octave's own encoding.

if exist('OCTAVE_VERSION', 'builtin')
    text = char(bytes(:)');
else
    text = native2unicode(uint8(bytes(:)'), 'UTF-8');
end
end
