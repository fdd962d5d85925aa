using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>
/// The fresh draws from one proposal, with their weights. The proposal was fixed before they were drawn, so their mean
/// weight is an unbiased estimate of the evidence, whatever was learnt earlier or is learnt from them later.
/// </summary>
internal sealed class ImportanceRound(DefensiveMixture proposal)
{
    private readonly List<double> _places = [];
    private readonly List<double> _logPriors = [];
    private readonly List<double> _logLikelihoods = [];
    private readonly List<double> _logWeights = [];

    /// <summary>
    /// For each stratum: its draws, and the sums of their weights and squares, relative to the largest.
    /// </summary>
    private readonly (int Count, double Sum, double Squares)[] _strata = new (int, double, double)[proposal.Strata];

    public DefensiveMixture Proposal => proposal;

    /// <summary>The draws, void and impossible ones included.</summary>
    public int Count { get; private set; }

    /// <summary>The draws with any weight, which alone are kept.</summary>
    public int Kept => _logWeights.Count;

    public ReadOnlySpan<double> LogWeights => CollectionsMarshal.AsSpan(_logWeights);

    /// <summary>The share of the mass that was later found to lie beyond this proposal's components.</summary>
    public double Uncovered { get; set; }

    public double LogLargest { get; private set; } = double.MinValue;

    /// <summary>The sum of the weights, relative to the largest.</summary>
    public double Sum => _strata.Sum(stratum => stratum.Sum);

    public double Squares => _strata.Sum(stratum => stratum.Squares);

    /// <summary>
    /// The variance of <see cref="Sum"/>. Each component gets a fixed share of the draws, so only the variance within
    /// components counts; one with too few draws to show its own is taken to vary as much as its weights are large.
    /// </summary>
    public double Variance => _strata.Sum(stratum =>
    {
        var (count, sum, squares) = stratum;
        return count < 4
            ? squares
            : (Math.Max(0, squares - (sum * sum / count)) * count / (count - 1)) + Math.Pow(sum / count, 2);
    });

    public ReadOnlySpan<double> Place(int index) =>
        CollectionsMarshal.AsSpan(_places).Slice(index * proposal.Model.Dimension, proposal.Model.Dimension);

    public double LogPrior(int index) => _logPriors[index];

    public double LogLikelihood(int index) => _logLikelihoods[index];

    public void Add(EvaluatedPoints batch, int[] strata)
    {
        var logWeights = batch.LogWeights(proposal);
        var largest = Math.Max(LogLargest, Vectors.Max(logWeights));
        var shrink = Math.Exp(LogLargest - largest);
        LogLargest = largest;
        foreach (ref var stratum in _strata.AsSpan())
        {
            stratum.Sum *= shrink;
            stratum.Squares *= shrink * shrink;
        }

        Count += strata.Length;
        for (var n = 0; n < strata.Length; n++)
        {
            ref var stratum = ref _strata[strata[n]];
            stratum.Count++;
            if (double.IsFinite(logWeights[n]))
            {
                var weight = Math.Exp(logWeights[n] - largest);
                stratum.Sum += weight;
                stratum.Squares += weight * weight;
                _places.AddRange(batch.Points[n]);
                _logPriors.Add(batch.LogPriors[n]);
                _logLikelihoods.Add(batch.LogLikelihoods[n]);
                _logWeights.Add(logWeights[n]);
            }
        }
    }

    /// <summary>
    /// Weights that sum to 1, for the prior times a power of the likelihood. They are truncated (Ionides 2008), so
    /// that one stray point can draw a fit towards itself but cannot take it over.
    /// </summary>
    public double[] TemperedWeights(double beta)
    {
        var weights = new double[Kept];
        for (var n = 0; n < weights.Length; n++)
        {
            weights[n] = _logWeights[n] - ((1 - beta) * _logLikelihoods[n]);
        }

        var total = LogSpace.Sum(weights);
        var limit = 1 / Math.Sqrt(Count);
        foreach (ref var weight in weights.AsSpan())
        {
            weight = Math.Min(limit, Math.Exp(weight - total));
        }

        Vectors.Scale(weights, 1 / Vectors.Sum(weights));
        return weights;
    }
}
