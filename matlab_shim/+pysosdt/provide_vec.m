function provide_vec()
%PROVIDE_VEC  Supply VEC where there is none.
%   PYSOSDT.PROVIDE_VEC() adds a VEC to the end of the path unless one exists, as
%   it does in Octave and beside CVX. The first call of SEDUMI does this too, so
%   only a MATLAB script that uses VEC before then needs it.
%
%   See also MAT.

if ~any(exist('vec') == [2, 3, 5, 6]) %#ok<EXIST>
    addpath([fileparts(mfilename('fullpath')), filesep, 'fallback'], '-end');
end
end
