using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>A stretch of a program's text. Two nodes are equal only if they are the same one.</summary>
internal abstract class Node
{
    public int Start { get; set; }

    public int End { get; set; }

    /// <summary>The longest chain of nodes within it.</summary>
    public abstract int Depth { get; }
}

internal enum Form
{
    Name,
    Literal,
    Call,
    Operator,

    /// <summary>The first operand, at the others.</summary>
    Index,

    /// <summary>An index with a colon. The word shows which ends it has: "a:b", "a:", ":b" or ":".</summary>
    Range,

    /// <summary>An array, a row vector or a tuple, written out.</summary>
    List,
}

/// <param name="form">What kind of expression it is.</param>
/// <param name="word">The name, the literal, the function or the operator.</param>
/// <param name="operands">Its parts, in order.</param>
internal sealed class Expression(Form form, string word, params Expression[] operands) : Node
{
    public Form Form => form;

    public string Word => word;

    public Expression[] Operands => operands;

    public override int Depth { get; } = 1 + operands.Select(operand => operand.Depth).DefaultIfEmpty().Max();

    /// <summary>The variable of which this is all or some elements; null if it is anything else.</summary>
    public string? Variable => form switch
    {
        Form.Name => word,
        Form.Index => operands[0].Variable,
        Form.Operator when word == "'" => operands[0].Variable,
        Form.Call when word is "to_vector" or "to_row_vector" or "to_array_1d" or "col" or "row" or "head" or "tail"
            or "segment" => operands[0].Variable,
        _ => null,
    };

    public IEnumerable<Expression> All => operands.SelectMany(operand => operand.All).Prepend(this);

    public IEnumerable<string> Names => All.Where(part => part.Form == Form.Name).Select(part => part.Word);

    /// <summary>The terms of a sum, each with whether it is subtracted.</summary>
    public IEnumerable<(Expression Term, bool IsNegative)> Summands(bool isNegative = false) =>
        form == Form.Operator && word is "+" or "-"
            ? operands.SelectMany(
                (operand, i) => operand.Summands(isNegative ^ (word == "-" && i == operands.Length - 1)))
            : [(this, isNegative)];
}

internal enum Act
{
    /// <summary>The expressions are the sizes, the bounds and the initial values.</summary>
    Declare,

    /// <summary>The expressions are the two sides, and the word is the operator.</summary>
    Assign,

    /// <summary>The first expression is the density as a call, and the others are its truncation.</summary>
    Tilde,
    Target,
    Jacobian,
    Call,
    If,

    /// <summary>The word is the loop's variable, if it has one.</summary>
    Loop,
    Block,
    Return,
    Reject,

    /// <summary>A break or a continue.</summary>
    Leave,

    /// <summary>A print, or an empty statement.</summary>
    Nothing,
}

internal sealed class Statement(Act act, string word = "") : Node
{
    public Act Act => act;

    public string Word => word;

    public Expression[] Expressions { get; init; } = [];

    public Statement[] Body { get; init; } = [];

    public override int Depth => 1 + Body.Select(inner => inner.Depth).DefaultIfEmpty().Max();

    public DeclaredType? Type { get; init; }

    /// <summary>For a declaration, where its first name starts.</summary>
    public int NamesStart { get; init; }

    /// <summary>The variables that it declares, with their initial values.</summary>
    public (string Name, Expression? Value)[] Declared { get; init; } = [];

    /// <summary>For a tilde, the text of its truncation without spaces, such as "[0,]".</summary>
    public string? Truncation { get; init; }

    /// <summary>The variables that it declares or assigns to.</summary>
    public IEnumerable<string> Assigned => act != Act.Assign
        ? Declared.Select(variable => variable.Name)
        : Expressions[0].Names.Take(Expressions[0].Form == Form.List ? int.MaxValue : 1);

    public IEnumerable<Statement> All => Body.SelectMany(inner => inner.All).Prepend(this);
}

/// <param name="Element">Such as real, simplex or tuple.</param>
/// <param name="IsArray">Whether it is an array of those.</param>
/// <param name="Sizes">Of the array, and then of its elements.</param>
/// <param name="Bounds">Each of lower, upper, offset and multiplier that it has.</param>
internal sealed record DeclaredType(
    string Element, bool IsArray, List<Expression> Sizes, List<(string Name, Expression Value)> Bounds)
{
    /// <summary>How many of the sizes are the array's.</summary>
    public int ArrayRank { get; init; }

    public bool IsScalar => !IsArray && Element is "int" or "real" or "complex";

    /// <summary>Whether the element's type is itself no constraint, as that of a simplex is.</summary>
    public bool IsPlain => Element is "int" or "real" or "vector" or "row_vector" or "matrix";
}

internal sealed record Function(
    DeclaredType Result, string Name, (DeclaredType Type, string Name)[] Arguments, Statement Body);

/// <summary>A program's functions, and its other blocks by their names.</summary>
internal sealed partial record Syntax(string Code, List<Function> Functions, Dictionary<string, Statement> Blocks)
{
    public Statement[] this[string block] => Blocks.GetValueOrDefault(block)?.Body ?? [];

    /// <summary>What is run for each evaluation of the density.</summary>
    public Statement[] Evaluated => [.. this["transformed parameters"], .. this["model"]];

    public string TextOf(Node node) => Code[node.Start..node.End];

    /// <summary>The text without spaces, to compare.</summary>
    public string KeyOf(Node node) => string.Concat(TextOf(node).Where(letter => !char.IsWhiteSpace(letter)));

    /// <summary>The side that a comment at the end of its line gives a statement.</summary>
    public Role? MarkOf(Statement statement) =>
        Mark().Match(Code, statement.End) is { Success: true } comment
            ? Enum.Parse<Role>(comment.Groups["role"].Value, ignoreCase: true)
            : null;

    [GeneratedRegex(@"\G[^\n]*?(//|/\*)\s*dovecote:\s*(?<role>prior|likelihood)\b")]
    private static partial Regex Mark();
}
