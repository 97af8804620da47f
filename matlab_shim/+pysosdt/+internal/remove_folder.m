function remove_folder(folder)
%REMOVE_FOLDER  Remove a mailbox that no worker looks after, if it is still there.

if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
