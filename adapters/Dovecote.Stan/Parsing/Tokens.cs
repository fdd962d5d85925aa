using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>A cursor over the words and signs of a Stan program.</summary>
internal sealed partial class Tokens(string code)
{
    /// <summary>Trees are walked by recursion, and an overflow of the stack would end the process.</summary>
    private const int MaxDepth = 400;

    private readonly Match[] _tokens = [.. Token().Matches(code).Where(match => !match.Groups["comment"].Success)];
    private int _at;

    /// <summary>The next token; empty at the end.</summary>
    public string Next => Peek(0);

    public int Start => _at < _tokens.Length ? _tokens[_at].Index : code.Length;

    /// <summary>Where the last token taken ends.</summary>
    public int End => _tokens[_at - 1].Index + _tokens[_at - 1].Length;

    private string Line => Text.Of($"line {code.AsSpan(0, Start).Count('\n') + 1}");

    public string Peek(int ahead) => _tokens.ElementAtOrDefault(_at + ahead)?.Value ?? "";

    /// <summary>The token after the brace that closes the next one.</summary>
    public string AfterBraces()
    {
        var ahead = 1;
        for (var depth = 1; depth > 0 && Peek(ahead) != ""; ahead++)
        {
            depth += Peek(ahead) switch { "{" => 1, "}" => -1, _ => 0 };
        }

        return Peek(ahead);
    }

    /// <summary>Every level of the parser's own recursion takes a token, so the stack is watched here.</summary>
    public string Take()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return _at < _tokens.Length ? _tokens[_at++].Value : throw Unexpected();
    }

    public bool TryTake(string token)
    {
        var isNext = Next == token;
        _at += isNext ? 1 : 0;
        return isNext;
    }

    public void Expect(string token)
    {
        if (!TryTake(token))
        {
            throw Unexpected();
        }
    }

    /// <summary>Gives a node the stretch from a start to the last token taken.</summary>
    public T Close<T>(int start, T node)
        where T : Node
    {
        (node.Start, node.End) = (start, End);
        return node.Depth <= MaxDepth ? node : throw new FormatException($"{Line} is nested too deeply");
    }

    public FormatException Unexpected() => new($"'{Next}' on {Line} was not understood");

    [GeneratedRegex(
        """(?<comment>//.*|#.*|/\*[\s\S]*?\*/)|"[^"\n]*"|[A-Za-z]\w*|""" +
        @"(\d[\d_]*(\.(?![*/^])[\d_]*)?|\.\d[\d_]*)([eE][+-]?\d+)?i?|%/%|\.[*/]=?|\.\^|[-+*/<>=!]=|&&|\|\||\S")]
    private static partial Regex Token();
}
