classdef Formula
%FORMULA  A polynomial or a region, as the steps from which Python builds it.
%   FORMULA(NAME, A, B, ...) applies one of the operations that are listed in
%   bridge/formulas.py. FORMULA(STEPS) restores one that has crossed the bridge.

    properties (SetAccess = private)
        % In postfix order, so that a long sum nests no deeper than a short one.
        % A step is an operand, or the cell {NAME, number of operands}.
        steps
    end

    methods
        function f = Formula(name, varargin)
            if iscell(name)
                f.steps = name;
                return
            end
            parts = cell(size(varargin));
            for k = 1:numel(varargin)
                operand = varargin{k};
                if isa(operand, 'pysosdt.internal.Formula')
                    parts{k} = operand.steps;
                elseif iscell(operand)
                    error('pysosdt:input', '%s: an operand must not be a cell', name);
                else
                    parts{k} = {operand};
                end
            end
            f.steps = [parts{:}, {{name, numel(varargin)}}];
        end

        function disp(f)
            fprintf('%s\n', pysosdt.internal.call('describe', 0, f));
        end

        function f = plus(a, b), f = pysosdt.internal.Formula('+', a, b); end
        function f = minus(a, b), f = pysosdt.internal.Formula('-', a, b); end
        function f = times(a, b), f = pysosdt.internal.Formula('*', a, b); end
        function f = mtimes(a, b), f = pysosdt.internal.Formula('*', a, b); end
        function f = rdivide(a, b), f = pysosdt.internal.Formula('/', a, b); end
        function f = mrdivide(a, b), f = pysosdt.internal.Formula('/', a, b); end
        function f = power(a, b), f = pysosdt.internal.Formula('^', a, b); end
        function f = mpower(a, b), f = pysosdt.internal.Formula('^', a, b); end
        function f = ge(a, b), f = pysosdt.internal.Formula('>=', a, b); end
        function f = le(a, b), f = pysosdt.internal.Formula('<=', a, b); end
        function f = gt(a, b), f = pysosdt.internal.Formula('>', a, b); end
        function f = lt(a, b), f = pysosdt.internal.Formula('>', b, a); end
        function f = eq(a, b), f = pysosdt.internal.Formula('==', a, b); end
        function f = and(a, b), f = pysosdt.internal.Formula('&', a, b); end
        function f = or(a, b), f = pysosdt.internal.Formula('|', a, b); end
        function f = uminus(a), f = pysosdt.internal.Formula('*', -1, a); end
        function f = uplus(a), f = a; end
        function f = abs(a), f = pysosdt.internal.Formula('abs', a); end
        function f = cos(a), f = pysosdt.internal.Formula('cos', a); end
        function f = sin(a), f = pysosdt.internal.Formula('sin', a); end
        function f = not(a), f = pysosdt.internal.Formula('~', a); end
    end
end
