namespace Dovecote.Distributions;

/// <summary>A choice among the integers 1, 2, 3 and so on, as in Stan.</summary>
/// <param name="weights">In proportion to the probabilities.</param>
public sealed class Categorical(params IReadOnlyList<double> weights)
    : FiniteFamily(
        ([.. Enumerable.Range(1, weights.Count).Select(k => (double)k)], Require.Weights(weights, weights.Count)));
