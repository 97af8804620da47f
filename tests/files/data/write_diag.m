% Write a problem with diag blocks in each of Octave's formats, among variables that a reader must pass over.
% For Octave only.
save_header_format_string('# Created by Octave');
note = sprintf('# name: A\n# type: scalar\n1\n');
A = sparse([1 1 0 0 0 0 0; 0 0 0 0 1 0 0; 0 0 0 0 0 1 1]);
labels = ['ab'; 'cd'];
b = int16([1; 8; 6]);
other = {true, 1:3, struct('n', {1, 2}), sparse([true false]), single(1i), zeros(2, 0), ones(2, 1, 2), ''};
c = single([5 0 0 0 0 0 0]);
K = struct('l', 1, 'q', [], 'diag', {{[1; 2], [1; 2], [1 1i; 1 -1i]}}, 'diagcost', {{1, 1, full(eye(2))}});
names = {'note', 'A', 'labels', 'b', 'other', 'c', 'K'};
save('-v6', 'diag_v6.mat', names{:});
save('-v7', 'diag_v7.mat', names{:});
save('-hdf5', 'diag_octave_hdf5.mat', names{:});

K.diagcost{3} = eye(2);
order = eye(3);
order = order(:, [2 3 1]);
scale = 2;
handle = @(t) scale * t;
names = [{'handle', 'order'}, names];
save('-text', 'diag_octave_text.mat', names{:});
save('-binary', 'diag_octave_binary.mat', names{:});
