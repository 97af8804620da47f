function v = sedumi_version()
%SEDUMI_VERSION  The version of SeDuMi whose interface pysosdt provides.
%   V = SEDUMI_VERSION() is '1.3.7'. YALMIP finds the solver by this function.
%
%   See also SEDUMI.

v = '1.3.7';
end
