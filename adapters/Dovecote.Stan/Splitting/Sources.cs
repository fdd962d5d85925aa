using System.Numerics;

namespace Dovecote.Stan;

/// <summary>The variables that values come from: data, transformed data and parameters, each with its bit.</summary>
internal sealed class Sources
{
    private readonly Dictionary<string, (BigInteger Bit, Statement Declaration)> _variables = [];

    public Sources(Syntax syntax)
    {
        var observed =
            syntax["data"].Concat(syntax["transformed data"]).Where(line => line.Act == Act.Declare).ToList();
        Data = Add(observed);
        Parameters = Add(syntax["parameters"]);
        Arrays =
            Of(observed.Where(line => !line.Type!.IsScalar).SelectMany(line => line.Declared, (_, one) => one.Name));
        GivenArrays = Arrays & Of(syntax["data"].SelectMany(line => line.Declared, (_, one) => one.Name));
        Counts = Of(observed.SelectMany(line => line.Type!.Sizes).SelectMany(size => size.Names)) & ~Arrays;
    }

    public BigInteger Data { get; }

    public BigInteger Parameters { get; }

    /// <summary>The data that are containers. Observations nearly always are, and settings seldom.</summary>
    public BigInteger Arrays { get; }

    /// <summary>Those of them that are read, and not computed.</summary>
    public BigInteger GivenArrays { get; }

    /// <summary>The data that are sizes of containers.</summary>
    public BigInteger Counts { get; }

    /// <summary>Zero for any other name.</summary>
    public BigInteger this[string? name] => _variables.GetValueOrDefault(name ?? "").Bit;

    public bool IsParameter(string? name) => !(this[name] & Parameters).IsZero;

    /// <summary>Whether it is the bound of some parameter.</summary>
    public bool IsBound(string? name) => name is not null && _variables.Any(
        other => IsParameter(other.Key) && TypeOf(other.Key)!.Bounds.Exists(bound => bound.Value.Variable == name));

    public DeclaredType? TypeOf(string? name) => _variables.GetValueOrDefault(name ?? "").Declaration?.Type;

    public BigInteger Of(IEnumerable<string> names) =>
        names.Aggregate(BigInteger.Zero, (all, name) => all | this[name]);

    private BigInteger Add(IEnumerable<Statement> declarations)
    {
        var all = BigInteger.Zero;
        foreach (var declaration in declarations)
        {
            foreach (var (name, _) in declaration.Declared)
            {
                all |= (_variables[name] = (BigInteger.One << _variables.Count, declaration)).Bit;
            }
        }

        return all;
    }
}
