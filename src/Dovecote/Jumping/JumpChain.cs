using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Metropolis-Hastings on one part at a time. A jump draws the part afresh from its kind's proposal, so it can go
/// between any two peaks while the other parts stay where they are.
/// </summary>
internal sealed class JumpChain(ModelWalker walker, Parts parts)
{
    /// <summary>
    /// The shares of the moves, summed. Jumps do the mixing, and steps keep a part moving where the proposal is poor.
    /// Jumps of all the parts together give the bridge its terms. An exchange is seldom refused, so few will do.
    /// </summary>
    private const double Jumps = 0.45, WholeJumps = 0.62, ShapedSteps = 0.84, AxisSteps = 0.98;

    /// <summary>A step along an axis may be this many powers of ten below the prior's scale.</summary>
    private const double Decades = 4;

    /// <summary>Beyond this many scales lies 1e-12 of a normal prior, where a model may fail with no blame.</summary>
    private const double UsualReach = 7;

    private readonly Point _proposed = new(walker.Space.Dimension);
    private readonly double[][] _values = [.. parts.All.Select(part => new double[part.Coordinates.Length])];
    private PartProposal[] _proposals = [];
    private Standing[] _standing = [];
    private Standing[] _trial = [];

    public ModelWalker Walker => walker;

    /// <summary>For each part, the chain's moves since that part last jumped.</summary>
    public double[] Waits { get; } = new double[parts.All.Length];

    /// <summary>The terms since this was last set.</summary>
    public BridgeSums Sums { get; set; }

    /// <summary>
    /// The log of the importance weight that the present point would have as a draw of all the parts.
    /// </summary>
    public double LogWeight => walker.Current.LogDensity - _standing.Sum(part => part.LogDensity);

    /// <summary>Call it whenever the proposals or the walker's point have been changed from outside.</summary>
    public void Use(PartProposal[] proposals)
    {
        if (proposals != _proposals)
        {
            _proposals = proposals;
            _standing = [.. parts.All.Select(part => new Standing(proposals[part.Kind].Terms))];
            _trial = [.. parts.All.Select(part => new Standing(proposals[part.Kind].Terms))];
        }

        for (var part = 0; part < _standing.Length; part++)
        {
            Measure(part, walker.Current, _standing[part]);
        }
    }

    /// <param name="logScale">See <see cref="BridgeSums"/>.</param>
    public Move Step(double logScale)
    {
        walker.Current.Position.CopyTo(_proposed.Position, 0);
        Array.ForEach(_trial, trial => trial.HasMoved = false);
        for (var part = 0; part < Waits.Length; part++)
        {
            Waits[part]++;
        }

        var coordinate = walker.Random.NextInt(walker.Space.Dimension);
        var chosen = parts.Owner(coordinate);
        return walker.Random.NextDouble() switch
        {
            < Jumps => Jump(chosen),
            < WholeJumps => JumpWhole(logScale),
            < ShapedSteps => StepInShape(chosen),
            < AxisSteps => StepAlong(chosen, coordinate),
            _ => Exchange(chosen),
        };
    }

    private async Move Jump(int part)
    {
        if (TryDraw(part))
        {
            await Evaluate();
            Waits[part] = Decide(_standing[part].LogDensity - _trial[part].LogDensity) ? 0 : Waits[part];
        }
    }

    private async Move JumpWhole(double logScale)
    {
        double before = LogWeight, after = double.NegativeInfinity;
        if (Enumerable.Range(0, _trial.Length).All(TryDraw))
        {
            await Evaluate();
            after = _proposed.LogDensity - _trial.Sum(part => part.LogDensity);
            if (Decide(_standing.Sum(part => part.LogDensity) - _trial.Sum(part => part.LogDensity)))
            {
                Array.Clear(Waits);
            }
        }

        Sums += BridgeSums.Of(after - logScale, before - logScale);
    }

    /// <summary>
    /// A random walk in the shape of one of the terms, which is picked by its share of the density at the start. Its
    /// share at the end keeps the balance.
    /// </summary>
    private async Move StepInShape(int part)
    {
        var step = _values[part];
        var term = PartProposal.Pick(_standing[part].Shares, walker.Random);
        for (var i = 0; i < step.Length; i++)
        {
            // A little under the best scale for a normal density (Roberts et al. 1997), as few terms fit so well.
            step[i] = 1.7 * walker.Random.NextNormal() / Math.Sqrt(step.Length);
        }

        ProposalOf(part).ShapeOf(term).Colour(step);
        foreach (var (i, coordinate) in parts.All[part].Coordinates.Index())
        {
            _proposed.Position[coordinate] += step[i];
        }

        _trial[part].HasMoved = true;
        await Evaluate();
        Decide(Math.Log(_trial[part].Shares[term] / _standing[part].Shares[term]));
    }

    /// <summary>Of any size, to explore a peak that the proposal does not know.</summary>
    private async Move StepAlong(int part, int coordinate)
    {
        var proposal = ProposalOf(part);
        var scale = proposal.ShapeOf(proposal.Terms).Scales[Array.IndexOf(parts.All[part].Coordinates, coordinate)];
        _proposed.Position[coordinate] +=
            scale * Math.Pow(10, -Decades * walker.Random.NextDouble()) * walker.Random.NextNormal();
        _trial[part].HasMoved = true;
        await Evaluate();
        Decide(0);
    }

    /// <summary>It is evaluated like any other move, so a symmetry that holds only in places does no harm.</summary>
    private async Move Exchange(int part)
    {
        var (kind, own) = parts.All[part];
        var others = parts.Kinds[kind][walker.Random.NextInt(parts.Kinds[kind].Count)];
        var other = parts.Owner(others[0]);
        if (other != part)
        {
            new Exchange(own, others).Apply(walker.Current.Position).CopyTo(_proposed.Position, 0);
            _trial[part].HasMoved = _trial[other].HasMoved = true;
            await Evaluate();
            if (Decide(0))
            {
                (Waits[part], Waits[other]) = (Waits[other], Waits[part]);
            }
        }
    }

    private bool TryDraw(int part)
    {
        _trial[part].HasMoved = ProposalOf(part).TryDraw(walker.Random, _values[part]);
        foreach (var (i, coordinate) in parts.All[part].Coordinates.Index())
        {
            _proposed.Position[coordinate] = _values[part][i];
        }

        return _trial[part].HasMoved;
    }

    private async Move Evaluate()
    {
        walker.SurvivedFailure = null;
        await walker.Evaluate(_proposed);
        var isUsual = walker.SurvivedFailure is not null;
        for (var part = 0; part < _trial.Length; part++)
        {
            if (_trial[part].HasMoved)
            {
                Measure(part, _proposed, _trial[part]);
                for (var i = 0; isUsual && i < _values[part].Length; i++)
                {
                    isUsual = Math.Abs(ProposalOf(part).Score(_values[part], i)) < UsualReach;
                }
            }
        }

        if (isUsual)
        {
            throw new ModelFailureException(walker.SurvivedFailure!);
        }
    }

    /// <summary>Accepts or refuses the proposed point, given the log of the Hastings ratio.</summary>
    private bool Decide(double logRatio)
    {
        if (!(_proposed.LogDensity - walker.Current.LogDensity + logRatio > -walker.Random.NextExponential()))
        {
            return false;
        }

        walker.Current.CopyFrom(_proposed);
        for (var part = 0; part < _trial.Length; part++)
        {
            if (_trial[part].HasMoved)
            {
                (_standing[part], _trial[part]) = (_trial[part], _standing[part]);
            }
        }

        return true;
    }

    private PartProposal ProposalOf(int part) => _proposals[parts.All[part].Kind];

    private void Measure(int part, Point point, Standing standing)
    {
        var coordinates = parts.All[part].Coordinates;
        for (var i = 0; i < coordinates.Length; i++)
        {
            _values[part][i] = point.Position[coordinates[i]];
        }

        standing.LogDensity = ProposalOf(part).LogDensity(_values[part], standing.Shares);
    }

    /// <summary>What its proposal says of one part of a point.</summary>
    private sealed class Standing(int terms)
    {
        public double[] Shares { get; } = new double[terms];

        public double LogDensity { get; set; }

        public bool HasMoved { get; set; }
    }
}
