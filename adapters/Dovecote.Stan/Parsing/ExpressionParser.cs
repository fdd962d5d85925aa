namespace Dovecote.Stan;

/// <summary>Reads Stan's expressions, by precedence climbing.</summary>
internal sealed class ExpressionParser(Tokens tokens)
{
    /// <summary>The binary operators, loosest first. Signs and powers bind more tightly than all of them.</summary>
    private static readonly string[][] Levels =
    [
        ["||"], ["&&"], ["==", "!="], ["<", "<=", ">", ">="], ["+", "-"], ["*", "/", "%", ".*", "./"], ["\\", "%/%"],
    ];

    public Expression Any()
    {
        var start = tokens.Start;
        var condition = Binary(0);
        if (!tokens.TryTake("?"))
        {
            return condition;
        }

        var first = Any();
        tokens.Expect(":");
        return tokens.Close(start, new Expression(Form.Operator, "?", condition, first, Any()));
    }

    /// <summary>One with no comparison in it, as between a declaration's angle brackets.</summary>
    public Expression Bound() => Binary(Array.FindIndex(Levels, level => level.Contains("+")));

    /// <summary>Reads up to a closing bracket. The gaps of truncations are left out.</summary>
    public Expression[] Until(string closing)
    {
        List<Expression> items = [];
        while (!tokens.TryTake(closing))
        {
            if (!tokens.TryTake(",") && !tokens.TryTake(":") && !tokens.TryTake("|"))
            {
                items.Add(Any());
            }
        }

        return [.. items];
    }

    private List<Expression> Indexes()
    {
        List<Expression> indexes = [];
        do
        {
            var start = tokens.Start;
            Expression[] from = tokens.Next is ":" or "," or "]" ? [] : [Any()];
            var isRange = tokens.TryTake(":") || from is [];
            Expression[] to = tokens.Next is "," or "]" ? [] : [Any()];
            var ends = $"{(from is [] ? "" : "a")}:{(to is [] ? "" : "b")}";
            indexes.Add(isRange ? tokens.Close(start, new Expression(Form.Range, ends, [.. from, .. to])) : from[0]);
        }
        while (tokens.TryTake(","));

        tokens.Expect("]");
        return indexes;
    }

    private Expression Binary(int level)
    {
        if (level == Levels.Length)
        {
            return Unary();
        }

        var start = tokens.Start;
        var left = Binary(level + 1);
        while (Levels[level].Contains(tokens.Next))
        {
            left = tokens.Close(start, new Expression(Form.Operator, tokens.Take(), left, Binary(level + 1)));
        }

        return left;
    }

    private Expression Unary()
    {
        var start = tokens.Start;
        if (tokens.Next is "-" or "+" or "!")
        {
            return tokens.Close(start, new Expression(Form.Operator, tokens.Take(), Unary()));
        }

        var value = Postfix();
        return tokens.Next is "^" or ".^"
            ? tokens.Close(start, new Expression(Form.Operator, tokens.Take(), value, Unary()))
            : value;
    }

    private Expression Postfix()
    {
        var start = tokens.Start;
        var value = tokens.Close(start, Atom());

        // An element of a tuple, t.1, reads as a name and a number.
        while (tokens.Next is "[" or "'" or ['.', >= '0' and <= '9', ..])
        {
            value = tokens.Close(start, tokens.Take() switch
            {
                "[" => new Expression(Form.Index, "[", [value, .. Indexes()]),
                "'" => new Expression(Form.Operator, "'", value),
                var element => new Expression(Form.Index, element, value),
            });
        }

        return value;
    }

    private Expression Atom()
    {
        if (tokens.Next is not ([>= 'A' and <= 'Z' or >= 'a' and <= 'z' or >= '0' and <= '9' or '.' or '"',
            ..] or "(" or "[" or "{"))
        {
            throw tokens.Unexpected();
        }

        return tokens.Take() switch
        {
            "(" => Until(")") is var items && items.Length == 1 ? items[0] : new(Form.List, "(", items),
            "[" => new(Form.List, "[", Until("]")),
            "{" => new(Form.List, "{", Until("}")),
            var word when !char.IsLetter(word[0]) => new(Form.Literal, word),
            var word => tokens.TryTake("(") ? new(Form.Call, word, Until(")")) : new(Form.Name, word),
        };
    }
}
