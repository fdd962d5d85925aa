namespace Dovecote;

/// <summary>
/// Tells when chains should leave the unit cube for normal scores. The cube is the better place for an ordinary
/// posterior: a step there costs less, can hop between modes, and never asks the model about a value that the prior
/// all but rules out. But it crushes the prior's tails, and ends at a score of 8.2.
/// </summary>
internal static class FarTail
{
    /// <summary>The prior puts 3e-6 beyond this score, so no chain is there by chance.</summary>
    private const double Edge = 4.5;

    /// <summary>More than a stray state or two, and little enough to catch a chain that has just arrived.</summary>
    private const double MinShare = 0.05;

    /// <summary>Whether some states in the cube lie far out in any coordinate.</summary>
    public static bool Holds(Space cube, PointSet states)
    {
        var tail = StandardNormal.Cdf(-Edge);
        return Enumerable.Range(0, cube.Dimension).Where(cube.IsBounded).Any(i =>
            Enumerable.Range(0, states.Count).Count(n => Math.Min(states[n][i], 1 - states[n][i]) < tail)
            > MinShare * states.Count);
    }

    /// <summary>Whether the user's initial values lie far out, though not at the very end of their prior.</summary>
    public static bool HoldsInitial(Model model)
    {
        var z = new double[model.Dimension];
        return model.Unbounded().TryGetInitial(z) && Enumerable.Range(0, z.Length).Any(i =>
            model.Space.IsBounded(i) && Math.Abs(z[i]) > Edge
            && z[i] > model.Reach(i).Low && z[i] < model.Reach(i).High);
    }
}
