using System.Numerics;
using System.Text.RegularExpressions;

namespace Dovecote.Stan;

internal enum Role
{
    Unclear,
    Prior,
    Likelihood,

    /// <summary>A number that may be either's normalising constant. The prior's integral then decides.</summary>
    Constant,
}

/// <summary>A call of a density or of a distribution function, or the same written with a tilde.</summary>
/// <param name="Call">Its first operand is the variate.</param>
/// <param name="Variate">Where that comes from.</param>
/// <param name="Arguments">Where the others do.</param>
/// <param name="Body">For the program's own function, where its result does.</param>
internal sealed partial record Density(Expression Call, Origin Variate, Origin[] Arguments, Origin? Body)
{
    public string Family => Suffix().Replace(Call.Word, "");

    public bool IsCumulative => Call.Word.EndsWith("cdf", StringComparison.Ordinal);

    public Expression Subject => Call.Operands[0];

    /// <summary>Whether its variate is an array of data, with parameters filling the gaps.</summary>
    public bool IsFilled { get; init; }

    public static bool IsNamed(string function) => Suffix().IsMatch(function);

    [GeneratedRegex("_(lu?p[dm]f|lc?cdf|cdf)$")]
    private static partial Regex Suffix();
}

/// <summary>A bound on some parameters, from their declaration or from a transform.</summary>
/// <param name="Variables">The parameters.</param>
/// <param name="IsLower">Which end it is.</param>
/// <param name="Value">Its text.</param>
/// <param name="Origin">Where that comes from.</param>
/// <param name="Statement">The statement that sets it.</param>
internal sealed record Bound(BigInteger Variables, bool IsLower, Expression Value, Origin Origin, Statement Statement);

/// <summary>One summand of a program's log density.</summary>
/// <param name="Place">Its text: a whole tilde statement, or an expression.</param>
/// <param name="Statement">The statement that has it.</param>
/// <param name="Root">The same, or if that is in a function, the statement that called it.</param>
/// <param name="Value">Where it comes from, with the conditions that it is under.</param>
internal sealed record Term(Node Place, Statement Statement, Statement Root, Origin Value)
{
    /// <summary>The density that it is, or is a multiple of.</summary>
    public Density? Density { get; init; }

    public bool IsNegative { get; init; }

    /// <summary>Whether it is a call of one of Stan's own transforms, which adds its Jacobian unseen.</summary>
    public bool IsTransform { get; init; }

    public bool IsJacobian => IsTransform || Statement.Act == Act.Jacobian;

    /// <summary>Whether a loop adds it many times, though it does not mention the loop's variable.</summary>
    public bool IsRepeated { get; init; }

    /// <summary>The branches that it is in, outermost first.</summary>
    public Statement[] Branches { get; init; } = [];

    public Role Role { get; set; }
}
