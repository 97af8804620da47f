function [python, root] = interpreter()
%INTERPRETER  Choose the Python to run, and a folder where it may find pysosdt.
%   The first of these that exists wins: PYSOSDT_PYTHON; the environment that the
%   shim is installed in; the one noted in interpreter.txt; the .venv of a
%   checkout; the Python on the system's path.

package = fileparts(fileparts(mfilename('fullpath')));
above = fileparts(fileparts(package));
[root, name] = fileparts(above);
[library, site] = fileparts(root);
installed = strcmp(name, 'pysosdt') && any(strcmp(site, {'site-packages', 'dist-packages'}));
if ispc
    python = 'python';
    inside = {'Scripts\python.exe', 'python.exe'};
    prefix = fileparts(library);  % PREFIX\Lib\site-packages
else
    python = 'python3';
    [lib, name, minor] = fileparts(library);  % PREFIX/lib/python3.11/site-packages
    if installed && ~isempty(minor)
        python = [name, minor];
    end
    inside = {['bin/', python]};
    prefix = fileparts(lib);
end

[noted, noted_root] = read_note([package, filesep, 'interpreter.txt']);
if installed
    candidates = [cellfun(@(file) [prefix, filesep, file], inside, 'UniformOutput', false), {noted}];
else
    candidates = {noted, [above, filesep, '.venv', filesep, inside{1}]};
    root = above;
    if exist(noted, 'file')
        root = noted_root;
    end
end
candidates = candidates(cellfun(@(file) exist(file, 'file') > 0, candidates));
if ~isempty(getenv('PYSOSDT_PYTHON'))
    python = getenv('PYSOSDT_PYTHON');
elseif ~isempty(candidates)
    python = candidates{1};
end
end

function [python, root] = read_note(file)
python = '';
root = '';
fid = fopen(file, 'r');
if fid >= 0
    text = pysosdt.internal.as_text(fread(fid, Inf, 'uint8'));
    fclose(fid);
    [python, rest] = strtok(text, char([10, 13]));
    root = strtok(rest, char([10, 13]));
end
end
