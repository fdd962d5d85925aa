using Dovecote.Explorers;
using Dovecote.Multilevel;

namespace Dovecote;

/// <summary>
/// A probe of the hyperparameters alone. In a search it sees a smooth approximation of their marginal, in which a
/// funnel has a top (Rue, Martino and Chopin 2009). Otherwise it draws the latent values from their conditional, and
/// sees the exact weight of that draw, whose mean is the true marginal.
/// </summary>
internal sealed class MarginalProbe(Integrand integrand, Levels levels, ModelWalker walker) : Probe(integrand, walker)
{
    private readonly Probe _whole = new(integrand.Whole, walker);
    private readonly Conditional _conditional = new(levels.Structure, levels.Correction);
    private bool _isSearch;

    /// <summary>A climb takes its anchor along, so that Newton's method always starts near its top.</summary>
    private (Anchor Anchor, double Height) _best;

    public override void Begin(RandomStream streams, long item, long allowance, bool isSearch)
    {
        _best = (levels.Anchor, double.NegativeInfinity);
        _whole.Begin(streams, item, allowance, isSearch: true);
        base.Begin(streams, item, allowance, _isSearch = isSearch);
    }

    public override async Move Evaluate(Point point)
    {
        var (value, failure) = (double.NegativeInfinity, Failure);
        Space.Wrap(point.Position);
        if (Space.Contains(point.Position) && IsAllowed(point))
        {
            await _conditional.Given(_whole, point.Position, _best.Anchor);

            // A trial step that fails has only gone too far.
            Inner.SurvivedFailure = failure;
            await (_isSearch ? Move.Done : _conditional.Draw(_whole, _whole.Current));
            value = !_isSearch ? _whole.Value - _conditional.LogProposal
                : _conditional.IsSettled ? _conditional.LogMarginal - levels.Excess
                : double.NegativeInfinity;
            if (_isSearch && value > _best.Height)
            {
                _best = (new([.. _conditional.Centre], levels.Anchor.Scales, []), value);
            }
        }

        IsSpent |= _whole.IsSpent;
        Inner.Score(point, 0, double.IsFinite(value) && !IsSpent ? value : double.NegativeInfinity);
    }

    public override void WriteState(Span<double> state)
    {
        if (!_isSearch)
        {
            Sample.Write(_whole.Current, 0, state);
        }
    }
}
