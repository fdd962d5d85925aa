namespace Dovecote.Stan;

/// <summary>
/// Reads the blocks and statements of a program that stanc has accepted, so it checks almost nothing. stanc's own tree
/// would not do: it is printed only for debugging, in a form that changes between releases, and without the places in
/// the text that a rewrite needs.
/// </summary>
internal sealed class ProgramParser
{
    private static readonly string[] Types =
    [
        "array", "tuple", "int", "real", "complex", "vector", "row_vector", "matrix", "complex_vector",
        "complex_row_vector", "complex_matrix", "simplex", "unit_vector", "ordered", "positive_ordered",
        "sum_to_zero_vector", "sum_to_zero_matrix", "cholesky_factor_corr", "cholesky_factor_cov", "corr_matrix",
        "cov_matrix", "row_stochastic_matrix", "column_stochastic_matrix",
    ];

    private readonly string _code;
    private readonly Tokens _tokens;
    private readonly ExpressionParser _expressions;

    /// <summary>Before Stan 2.38, a variable could have that name.</summary>
    private bool _declaresJacobian;

    private ProgramParser(string code)
    {
        _code = code;
        _tokens = new(code);
        _expressions = new(_tokens);
    }

    /// <exception cref="FormatException">The program has syntax that is newer or older than this knows.</exception>
    public static Syntax Parse(string code) => new ProgramParser(code).Program();

    private Syntax Program()
    {
        var syntax = new Syntax(_code, [], []);
        while (_tokens.Next != "")
        {
            var start = _tokens.Start;
            var name = _tokens.Take();
            name += _tokens.Next == "{" ? "" : $" {_tokens.Take()}";
            syntax.Blocks[name] = _tokens.Close(start, name == "functions" ? Functions(syntax.Functions) : Statement());
        }

        return syntax;
    }

    private Statement Functions(List<Function> functions)
    {
        _tokens.Expect("{");
        while (!_tokens.TryTake("}"))
        {
            if (_tokens.TryTake(";"))
            {
                continue;
            }

            var (result, name) = (Type(), _tokens.Take());
            List<(DeclaredType, string)> arguments = [];
            for (_tokens.Expect("("); !_tokens.TryTake(")"); _tokens.TryTake(","))
            {
                _tokens.TryTake("data");
                arguments.Add((Type(), _tokens.Take()));
            }

            // A semicolon ends a forward declaration.
            if (!_tokens.TryTake(";"))
            {
                functions.Add(new(result, name, [.. arguments], Statement()));
            }
        }

        return new(Act.Block);
    }

    private Statement Statement()
    {
        var start = _tokens.Start;
        return _tokens.Close(start, _tokens.Next switch
        {
            "{" or "profile" when _tokens.AfterBraces() != "~" => Block(),
            "if" or "while" or "for" => Control(),
            _ => Ended(Simple()),
        });
    }

    private Statement Ended(Statement statement)
    {
        _tokens.Expect(";");
        return statement;
    }

    private Statement Block()
    {
        while (_tokens.Take() != "{")
        {
            // A profile's name comes first.
        }

        List<Statement> body = [];
        while (!_tokens.TryTake("}"))
        {
            if (!_tokens.TryTake(";"))
            {
                body.Add(Statement());
            }
        }

        return new(Act.Block) { Body = [.. body] };
    }

    private Statement Control()
    {
        var keyword = _tokens.Take();
        _tokens.Expect("(");
        var variable = keyword == "for" ? _tokens.Take() : "";
        _tokens.TryTake("in");
        return new(keyword == "if" ? Act.If : Act.Loop, variable)
        {
            Expressions = _expressions.Until(")"),
            Body = [Statement(), .. keyword == "if" && _tokens.TryTake("else") ? [Statement()] : (Statement[])[]],
        };
    }

    private Statement Simple()
    {
        switch (_tokens.Next)
        {
            case ";":
                return new(Act.Nothing);
            case "break" or "continue":
                return new(Act.Leave, _tokens.Take());
            case "return":
                _tokens.Take();
                return new(Act.Return) { Expressions = _tokens.Next == ";" ? [] : [_expressions.Any()] };
            case var word when Types.Contains(word) && _tokens.Peek(1) is not ("=" or "~"):
                return Declaration();
        }

        var left = _expressions.Any();
        if (_tokens.Next == ";")
        {
            return new(
                left.Word switch { "print" => Act.Nothing, "reject" or "fatal_error" => Act.Reject, _ => Act.Call })
            {
                Expressions = [left],
            };
        }

        var sign = _tokens.Next is "~" or [.., '='] ? _tokens.Take() : throw _tokens.Unexpected();
        var right = _expressions.Any();
        return (left.Word, sign) switch
        {
            (_, "~") => Tilde(left, right),
            ("target", "+=") => new(Act.Target) { Expressions = [right] },
            ("jacobian", "+=") when left.Form == Form.Name && !_declaresJacobian =>
                new(Act.Jacobian) { Expressions = [right] },
            _ => new(Act.Assign, sign) { Expressions = [left, right] },
        };
    }

    private Statement Tilde(Expression variate, Expression distribution)
    {
        var density = _tokens.Close(
            variate.Start, new Expression(Form.Call, distribution.Word, [variate, .. distribution.Operands]));
        if (!_tokens.TryTake("T"))
        {
            return new(Act.Tilde) { Expressions = [density] };
        }

        var start = _tokens.Start;
        _tokens.Expect("[");
        return new(Act.Tilde)
        {
            Expressions = [density, .. _expressions.Until("]")],
            Truncation = string.Concat(_code[start.._tokens.End].Where(letter => !char.IsWhiteSpace(letter))),
        };
    }

    private Statement Declaration()
    {
        var (type, namesStart) = (Type(), _tokens.Start);
        List<(string Name, Expression? Value)> declared = [];
        do
        {
            var name = _tokens.Take();
            _declaresJacobian |= name == "jacobian";

            // Until Stan 2.33, an array's sizes could follow its name.
            List<Expression> sizes = [];
            type = TrySizes(sizes)
                ? type with { IsArray = true, ArrayRank = sizes.Count, Sizes = [.. sizes, .. type.Sizes] }
                : type;
            declared.Add((name, _tokens.TryTake("=") ? _expressions.Any() : null));
        }
        while (_tokens.TryTake(","));

        return new(Act.Declare)
        {
            Type = type,
            NamesStart = namesStart,
            Declared = [.. declared],
            Expressions =
            [
                .. type.Sizes, .. type.Bounds.Select(bound => bound.Value),
                .. declared.Select(variable => variable.Value).OfType<Expression>(),
            ],
        };
    }

    private DeclaredType Type()
    {
        List<Expression> sizes = [];
        List<(string, Expression)> bounds = [];
        var isArray = _tokens.TryTake("array") && TrySizes(sizes);
        var (rank, element) = (sizes.Count, _tokens.Take());
        if (element == "tuple")
        {
            for (_tokens.Expect("("); !_tokens.TryTake(")"); _tokens.TryTake(","))
            {
                var member = Type();
                sizes.AddRange(member.Sizes);
                bounds.AddRange(member.Bounds);
            }
        }
        else if (_tokens.TryTake("<"))
        {
            for (; !_tokens.TryTake(">"); _tokens.TryTake(","))
            {
                var name = _tokens.Take();
                _tokens.Expect("=");
                bounds.Add((name, _expressions.Bound()));
            }
        }

        TrySizes(sizes);
        return new(element, isArray, sizes, bounds) { ArrayRank = rank };
    }

    private bool TrySizes(List<Expression> sizes)
    {
        var hasSizes = _tokens.TryTake("[");
        sizes.AddRange(hasSizes ? _expressions.Until("]") : []);
        return hasSizes;
    }
}
