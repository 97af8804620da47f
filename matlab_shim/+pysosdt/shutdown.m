function shutdown()
%SHUTDOWN  End the Python worker of this session.
%   PYSOSDT.SHUTDOWN() frees the worker's memory now, and not when the session
%   ends. The next call of SEDUMI starts a new one.
%
%   See also SEDUMI.

pysosdt.internal.mailbox('stop');
end
