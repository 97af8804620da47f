function pid = process_id()
%PROCESS_ID  The process id of this Octave or MATLAB.

if exist('OCTAVE_VERSION', 'builtin')
    pid = getpid();
elseif exist('matlabProcessID') %#ok<EXIST> from R2025a
    pid = double(matlabProcessID);
else
    pid = double(feature('getpid'));
end
end
