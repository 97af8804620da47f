function run_script(file, marker)
%RUN_SCRIPT  Run a script in Octave's base workspace for Python's run_script.
%   Print MARKER when it has ended, and then its error, if there was one.

% At the end of the path, so that a SeDuMi beside the script stays hidden.
addpath(fileparts(file), '-end');
% Python would wait for ever on a pager, or on a prompt that it does not know.
PAGER('cat');
PAGER_FLAGS('-');
prompt = PS1();
restore = onCleanup(@() PS1(prompt));
try
    source(file, 'base');
    fprintf('%s\n', marker);
catch problem;  % Octave may warn of a missing semicolon
    fprintf('%s\nerror: %s\n', marker, problem.message);
    frames = problem.stack(1:end - numel(dbstack()));
    for k = 1:numel(frames)
        if frames(k).line > 0
            fprintf('    in %s at line %d\n', frames(k).file, frames(k).line);
        end
    end
end
end
