using System.Numerics;

namespace Dovecote;

/// <summary>
/// Samples a model whose parts can change places. Its posterior may have thousands of peaks, but they are combinations
/// of a few places for each part, which a mixture in the part's own dimensions can hold. Chains are annealed from the
/// prior (Del Moral et al. 2006), and then run in rounds that double. The proposals change only between rounds.
/// </summary>
internal sealed class JumpRun : IResumable
{
    public const string Annealing = "annealing", Jumping = "jumping between peaks";

    /// <summary>The moves of a chain at each power of the likelihood, for each part, and at least in a round.</summary>
    private const int MovesPerPart = 48;

    /// <summary>Each power is as high as leaves the chains' weights this share of their effective size.</summary>
    private const double KeptShare = 0.6;

    /// <summary>Beyond this many powers the likelihood is too rough for annealing, and the next is 1.</summary>
    private const int MaxPowers = 500;

    /// <summary>The first rounds at the posterior are spent on finding peaks and filling them.</summary>
    private const int MinRounds = 4;

    /// <summary>A chain's moves between two chances to stop. It takes a cheap model well under a second.</summary>
    private const int MaxSweep = 128;

    /// <summary>The draws kept of each chain in a round: enough to fit a hundred components.</summary>
    private const int UsualDraws = 128;

    /// <summary>A point this many nats above all before it is in a new peak, which may hold most of the mass.</summary>
    private const double MaxRise = 3;

    /// <summary>Two rounds that differ by more errors than this are still on their way.</summary>
    private const double MaxTension = 3;

    /// <summary>Nested sampling is the better bet where the goal would take more evaluations than this.</summary>
    private const double Patience = 2e8;

    private readonly RunContext _context;
    private readonly Model _original, _model;
    private readonly JumpOptions _options;
    private readonly Population _population;
    private readonly JumpProposals _fitter;
    private readonly JumpDraws _draws;
    private readonly RandomStream _streams;
    private PartProposal[] _proposals;
    private Course _at = new() { Highest = double.NegativeInfinity };

    public JumpRun(RunContext context, Model model, JumpOptions options)
    {
        _context = context;
        _original = model;
        _model = model.Unbounded();
        _options = options;
        _population = new(context, _model, options.Parts!);
        _fitter = new(_model, options.Parts!);
        _draws = new(_model);
        _streams = context.Streams(StreamPurpose.Replica);
        _proposals = _fitter.OfPrior(context.Streams(StreamPurpose.Fit));
        if (context.Checkpoints.Saved is { } saved)
        {
            _at = saved.ReadArray<Course>()[0];
            _proposals = Array.ConvertAll(_proposals, proposal => proposal.Load(saved));
            _population.Load(saved);
            _draws.Load(saved);
        }
        else
        {
            _population.Start(_proposals, _streams.SplitAt(_at.Sweeps++));
        }
    }

    private Evidence Latest => BridgeSums.Estimate(_population.Sums, _at.LogScale);

    /// <summary>The last two rounds, each by its length.</summary>
    private Evidence Pooled =>
        new(((2 * Latest.LogZ) + _at.Previous.LogZ) / 3, double.Hypot(2 * Latest.Error, _at.Previous.Error) / 3);

    private bool IsSettled =>
        _at.Rounds >= MinRounds && Latest.Tension(_at.Previous) < MaxTension && _draws.Highest < _at.Highest + MaxRise;

    private bool IsHopeless => _at.Rounds > MinRounds
        && !(Population.Size * _at.Moves * Math.Pow(Latest.Error / _options.Goals.Error!.Value, 2) < Patience);

    public JumpResult Finish()
    {
        while (true)
        {
            while (_at.Done < _at.Moves)
            {
                Sweep();
                _context.Checkpoints.Reach(this, save: _at.Done == _at.Moves && _at.Rounds > 0);
            }

            var moves = _at.Rounds > 0
                ? 2 * _at.Moves
                : BitOperations.RoundUpToPowerOf2((uint)(MovesPerPart * _options.Parts!.All.Length));
            if (IsHopeless || HasReachedGoals()
                || _context.Totals().Evaluations + (Population.Size * moves) > _options.MaxEvaluations)
            {
                _context.Checkpoints.Reach(this, save: true);
                _context.StopClock();
                return Result(isFinal: true);
            }

            Begin(moves);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray([_at]);
        Array.ForEach(_proposals, proposal => proposal.Save(writer));
        _population.Save(writer);
        _draws.Save(writer);
    }

    public RunResult? Snapshot() => _at.Done == _at.Moves && _at.Rounds > 1 ? Result(isFinal: false) : null;

    private void Sweep()
    {
        var moves = (int)Math.Min(_at.Spacing, MaxSweep);
        _population.Sweep(moves, _at.Beta, _proposals, _at.LogScale, _streams.SplitAt(_at.Sweeps++));
        _at.Done += moves;
        if (_at.Done % _at.Spacing == 0)
        {
            _draws.Add(_population);
        }

        for (var chain = 0; _options.StateObserver is { } observer && chain < Population.Size; chain++)
        {
            observer(_at.Sweeps, chain, Checksum.Add(0, _population.Draw(chain)));
        }

        // The last round is about as long as all before it, and its length follows from the error so far.
        var last = _at.Rounds < 2 ? 8 : Math.Max(1, Math.Pow(_at.Previous.Error / _options.Goals.Error!.Value, 2) / 3);
        _context.Progress.ReportStage(
            _at.Rounds == 0 ? Annealing : Jumping,
            _at.Rounds == 0 ? 0.1 * _at.Beta : 0.1 + (0.4 * (_at.Moves + _at.Done) / (_at.Moves * last)));
    }

    private void Begin(long moves)
    {
        var random = _context.Streams(StreamPurpose.Fit).SplitAt(_at.Sweeps);
        if (_at.Moves > 0)
        {
            _proposals = _fitter.Refit(_proposals, _population, _draws, _at.Moves, random);
        }

        if (_at.Rounds > 0)
        {
            (_at.Previous, _at.Highest) = (Latest, Math.Max(_at.Highest, _draws.Highest));
        }

        _population.Renew(_at.Rounds > 0 ? Enumerable.Range(0, Population.Size) : Anneal(random));
        _at.Rounds += _at.Beta == 1 ? 1 : 0;
        _proposals = _at.Rounds == 1 ? _fitter.With(_proposals, _options.Peaks, random) : _proposals;

        // The best scale is Z times the proposal's draws for each independent one of the chains, which a low weight
        // among the chains is near. Any other would do, with a larger error.
        _population.Sweep(0, _at.Beta, _proposals, 0, random);
        _at.LogScale = _population.LogWeights.Order().ElementAt(Population.Size / 4);
        var draws = Math.Max(
            UsualDraws, BitOperations.RoundUpToPowerOf2((uint)(4 * _options.Goals.Ess!.Value / Population.Size)));
        (_at.Moves, _at.Done, _at.Spacing) = (moves, 0, Math.Max(8, moves / draws));
        _draws.Clear();
    }

    /// <summary>Raises the power of the likelihood, and returns the chains that are to go on.</summary>
    private int[] Anneal(RandomStream random)
    {
        var values = _population.LogLikelihoods;
        var (highest, rise) = (values.Max(), 1 - _at.Beta);
        double[] Weights() => Array.ConvertAll(values, value => Math.Exp(rise * (value - highest)));
        while (_at.Powers < MaxPowers && WeightedPoints.EffectiveSize(Weights()) < KeptShare * Population.Size)
        {
            rise *= 0.8;
        }

        _at.Powers++;
        _at.Beta = rise == 1 - _at.Beta ? 1 : _at.Beta + rise;
        return WeightedPoints.Resample(Weights(), Population.Size, random);
    }

    private bool HasReachedGoals() =>
        IsSettled && Pooled.Error <= _options.Goals.Error && !(_draws.EffectiveSize() < _options.Goals.Ess)
        && _context.Team.Broadcast(
            writer => writer.Write(Goals.LeastEss(_context, Describe()) >= _options.Goals.Ess)).ReadBoolean();

    private Draws Describe() => _draws.Describe(_context.Streams(StreamPurpose.SavedDraw), _original.Space.IsUnbounded);

    private JumpResult Result(bool isFinal)
    {
        if (_at.Rounds < 2 || IsHopeless)
        {
            return new() { IsHopeless = IsHopeless };
        }

        var result = new JumpResult { SamplerEvidence = IsSettled ? Pooled : Latest.InDoubtAgainst(_at.Previous) };
        if (_context.Team.IsRoot)
        {
            var random = _context.Streams(StreamPurpose.Modes);
            var sample = _draws.Thin(MixtureFit.MaxPoints, random);
            var places = Enumerable.Range(0, sample.Points.Count).Select(
                n => (ReadOnlyMemory<double>)sample.Points[n].ToArray());
            result.Draws = Describe();
            result.Modes = Mode.Of(
                _model,
                PointWriter.Describe(_model, places, random.Split(), _ => true),
                ModeFinder.Label(sample.Points, _model.Space, random),
                sample.Weights);
            var more = $"Resume with a larger {_options.Spelling.Of(SharedSettings.MaxEvaluations)}.";
            result.Warn(IsSettled ? [] : [$"The chains may still be finding peaks, so log Z may be too low. {more}"]);
            result.Warn(
                isFinal
                    ? [.. _options.Goals.Shortfalls(_context, result, more), .. PriorTail.Warnings(_original, sample)]
                    : []);
        }

        result.PriorDraws = isFinal ? PriorSample.Draw(_context, _original) : null;
        return result;
    }

    /// <summary>Where the run has got to. Checkpoints hold its bytes, so its fields may never change.</summary>
    private record struct Course
    {
        /// <summary>Counts of the whole run. Rounds are those at the posterior.</summary>
        public long Sweeps, Powers, Rounds;

        /// <summary>Each chain's moves in this round: in all, so far, and between draws.</summary>
        public long Moves, Done, Spacing;

        public double Beta, LogScale;

        /// <summary>The highest log density in the rounds before this one.</summary>
        public double Highest;

        public Evidence Previous;
    }
}
