namespace Dovecote.Multilevel;

/// <summary>
/// A density on the line, from its logarithm and slope at evenly spaced nodes. It is exponential in short pieces that
/// follow Hermite's cubic, and in both tails, so that its draws and its density agree exactly.
/// </summary>
internal readonly ref struct TabulatedDensity(Span<TabulatedDensity.Node> nodes, double spacing)
{
    /// <summary>Pieces between nodes. With four, the log weights of 10,000 blocks scatter by about a quarter.</summary>
    private const int Pieces = 4;

    private readonly Span<Node> _nodes = nodes;

    private double LeftRate => Math.Max(_nodes[0].Slope, 1);

    private double RightRate => Math.Max(-_nodes[^1].Slope, 1);

    private double Total => _nodes[^1].MassBelow + (Math.Exp(_nodes[^1].Value) / RightRate);

    /// <summary>
    /// Readies the nodes for use. Returns the log of the integral through them, by the trapezium rule.
    /// </summary>
    public double Normalise()
    {
        var top = double.NegativeInfinity;
        foreach (var node in _nodes)
        {
            top = Math.Max(top, node.Value);
        }

        var sum = 0.0;
        foreach (ref var node in _nodes)
        {
            sum += Math.Exp(node.Value -= top);
        }

        Span<double> masses = stackalloc double[Pieces];
        _nodes[0].MassBelow = Math.Exp(_nodes[0].Value) / LeftRate;
        for (var k = 0; k + 1 < _nodes.Length; k++)
        {
            _nodes[k + 1].MassBelow = _nodes[k].MassBelow + Masses(k, masses);
        }

        // That rule is the more precise, but only the pieces notice a peak that is narrower than the spacing.
        return top + Math.Log(Math.Min(sum * spacing, 1.05 * Total));
    }

    /// <summary>The distance from the first node below which a share of the mass lies.</summary>
    public double Quantile(double share)
    {
        var (mass, total) = (share * Total, Total);
        if (mass < _nodes[0].MassBelow)
        {
            return Math.Log(mass / _nodes[0].MassBelow) / LeftRate;
        }

        var k = 0;
        while (k + 1 < _nodes.Length && _nodes[k + 1].MassBelow <= mass)
        {
            k++;
        }

        if (k + 1 == _nodes.Length)
        {
            return (k * spacing) - (Math.Log((1 - share) * total / (total - _nodes[k].MassBelow)) / RightRate);
        }

        Span<double> masses = stackalloc double[Pieces];
        Masses(k, masses);
        var piece = 0;
        for (mass -= _nodes[k].MassBelow; piece + 1 < Pieces && mass >= masses[piece]; piece++)
        {
            mass -= masses[piece];
        }

        var (part, rise) = (Math.Min(mass / masses[piece], 1), Edge(k, piece + 1) - Edge(k, piece));
        var within = IsLevel(rise) ? part
            : rise < 0 ? Math.Log(1 - part + (part * Math.Exp(rise))) / rise
            : 1 + (Math.Log(part + ((1 - part) * Math.Exp(-rise))) / rise);
        return (k + ((piece + within) / Pieces)) * spacing;
    }

    /// <summary>At a distance from the first node.</summary>
    public double LogDensity(double x)
    {
        var beyond = x - ((_nodes.Length - 1) * spacing);
        if (!(x > 0 && beyond < 0))
        {
            var tail = x > 0 ? _nodes[^1].Value - (RightRate * beyond) : _nodes[0].Value + (LeftRate * x);
            return tail - Math.Log(Total);
        }

        var place = x / spacing * Pieces;
        var whole = Math.Min((int)place, ((_nodes.Length - 1) * Pieces) - 1);
        var (k, piece) = Math.DivRem(whole, Pieces);
        var from = Edge(k, piece);
        return from + ((place - whole) * (Edge(k, piece + 1) - from)) - Math.Log(Total);
    }

    /// <summary>Below this rise, the formulas of an exponential lose more digits than those of a level piece.</summary>
    private static bool IsLevel(double rise) => Math.Abs(rise) < 1e-8;

    private double Masses(int k, Span<double> masses)
    {
        var (from, height, sum) = (_nodes[k].Value, Math.Exp(_nodes[k].Value), 0.0);
        for (var piece = 0; piece < Pieces; piece++)
        {
            var to = Edge(k, piece + 1);
            var next = Math.Exp(to);
            sum += masses[piece] = spacing / Pieces * (IsLevel(to - from) ? height : (next - height) / (to - from));
            (from, height) = (to, next);
        }

        return sum;
    }

    /// <summary>
    /// The log density where a piece starts. The cap keeps a cubic between wild nodes from making a peak.
    /// </summary>
    private double Edge(int k, int piece)
    {
        var (left, right, t) = (_nodes[k], _nodes[k + 1], (double)piece / Pieces);
        var rise = right.Value - left.Value;
        var bow = ((1 - t) * ((spacing * left.Slope) - rise)) - (t * ((spacing * right.Slope) - rise));
        return Math.Min(left.Value + (t * (rise + ((1 - t) * bow))), Math.Max(left.Value, right.Value) + 1);
    }

    internal struct Node
    {
        public double Value;
        public double Slope;
        public double MassBelow;
    }
}
