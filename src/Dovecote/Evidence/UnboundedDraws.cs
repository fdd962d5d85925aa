namespace Dovecote;

/// <summary>
/// A model and its draws in coordinates that suit a mixture: bounded ones become normal scores, and each period is cut
/// open opposite the draws, so that a mode on the seam stays whole.
/// </summary>
internal sealed class UnboundedDraws
{
    /// <summary>Beyond this score lies 1e-12 of the prior, where few models have ever been tried.</summary>
    private const double FarthestScore = 7;

    public UnboundedDraws(Model model, WeightedPoints draws)
    {
        var space = model.Space;
        var size = model.Dimension;
        var scores = new NormalScores(space);
        double[] lower =
            Space.Filled(size, double.NegativeInfinity), upper = Space.Filled(size, double.PositiveInfinity);
        var middle = new Moments(draws.Points, space).Mean;
        foreach (var i in space.Periodic)
        {
            lower[i] = middle[i] - (space.Width(i) / 2);
            upper[i] = middle[i] + (space.Width(i) / 2);
        }

        var values = new double[draws.Points.Count * size];
        for (var n = 0; n < draws.Points.Count; n++)
        {
            var point = values.AsSpan(n * size, size);
            draws.Points[n].CopyTo(point);
            scores.Stretch(point);
            foreach (var i in space.Periodic)
            {
                point[i] = middle[i] + Math.IEEERemainder(point[i] - middle[i], space.Width(i));
            }
        }

        foreach (var i in Enumerable.Range(0, size).Where(space.IsBounded))
        {
            var farthest = Enumerable.Range(0, draws.Points.Count).Max(n => Math.Abs(values[(n * size) + i]));
            upper[i] = Math.Max(FarthestScore, farthest + 2);
            lower[i] = -upper[i];
        }

        Model = model.Unbounded();
        Window = new(lower, upper, []);
        Draws = draws with { Points = new(size, values) };
    }

    public Model Model { get; }

    /// <summary>The region integrated over. It holds each period once.</summary>
    public Space Window { get; }

    public WeightedPoints Draws { get; }
}
