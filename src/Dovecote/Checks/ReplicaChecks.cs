using System.Globalization;

namespace Dovecote;

/// <summary>The checks of a sampler that have exact answers. Twins start alike, and must stay alike.</summary>
internal sealed class ReplicaChecks(ReplicaSource source, CheckOptions options) : IDisposable
{
    /// <summary>Several draws from the reference, so that two seeds differ even on a small space.</summary>
    private static readonly double[] Script = [0, 0.25, 1, 1, .. new double[24], 0.5, 1];

    private readonly List<Specimen> _specimens = [];
    private double[] _firstTrace = [];

    private Specimen First => _specimens[0];

    private Specimen Twin => _specimens[1];

    private Specimen Other => _specimens[2];

    /// <summary>Which checks apply is known only once the first has run.</summary>
    public IEnumerable<(string Name, Func<Finding> Check)> All()
    {
        yield return ("protocol", Protocol);
        yield return ("same seed", SameSeed);
        yield return ("other seed", OtherSeed);
        yield return ("digits", Digits);
        if (First.Replica is IDeclaresPath { IsLinear: true } path)
        {
            yield return ("linear path", () => LinearPath(path));
        }

        if (First.Abilities.HasFlag(ReplicaAbilities.Save))
        {
            yield return ("save and load", SaveAndLoad);
        }

        var kernels = new KernelChecks(First, options);
        if (source.ReferenceNeedsMcmc)
        {
            yield return ("kernel", () => KernelChecks.Untestable);
        }
        else
        {
            yield return ("reference", kernels.Reference);
            yield return ("kernel", kernels.Tempered);
        }

        if (First.Abilities.HasFlag(ReplicaAbilities.Threshold))
        {
            yield return ("reseed", Reseed);
            yield return ("threshold", kernels.Threshold);
        }

        yield return ("cost", Cost);
    }

    public void Dispose() => _specimens.ForEach(specimen => specimen.Dispose());

    private static bool Same(double[] first, double[] second) => first.AsSpan().SequenceEqual(second);

    /// <summary>
    /// What is seen of a replica along the script. A state of zero density is left only by a new draw.
    /// </summary>
    private double[] Trace(Specimen specimen) => [.. Script.SelectMany(IEnumerable<double> (beta) =>
    {
        options.Cancellation.ThrowIfCancellationRequested();
        specimen.Explore(double.IsFinite(specimen.LogDensity(beta)) ? beta : 0);
        return [specimen.LogDensity(1), .. specimen.Observe()];
    })];

    private Specimen Start(int index)
    {
        var streams = new RandomStream(options.Seed).SplitAt((long)StreamPurpose.Replica);
        _specimens.Add(new(source, index, streams.SplitAt(index)));
        return _specimens[^1];
    }

    private Finding Protocol()
    {
        ColumnNames.RequireUsable(Start(0).Names);
        _firstTrace = Trace(First);
        string?[] offers =
        [
            First.Replica is IDeclaresPath { IsLinear: true } ? "a linear path" : null,
            First.Names.Count > 0 ? Text.Of($"draws of {First.Names.Count} values") : null,
            First.Abilities.HasFlag(ReplicaAbilities.Save) ? "checkpoints" : null,
            First.Abilities.HasFlag(ReplicaAbilities.Threshold) ? "nested sampling" : null,
        ];
        return Finding.Pass(offers.Any(offer => offer is not null)
            ? $"a sampler that offers {string.Join(", ", offers.OfType<string>())}"
            : "a sampler with the two base commands: it gives log Z, but no draws or checkpoints");
    }

    private Finding SameSeed()
    {
        if (!Same(_firstTrace, Trace(Start(0))))
        {
            return Finding.Fail("Two replicas with one seed went different ways. Take all randomness from the seed.");
        }

        return Same(First.Observe(), First.Observe()) && Same(Twin.Observe(), Twin.Observe())
            ? Finding.Pass("two replicas with one seed give the same output")
            : Finding.Fail("Asked twice about one state, it gave two answers. Only exploring may use random numbers.");
    }

    private Finding OtherSeed()
    {
        var trace = Trace(Start(1));
        var step = _firstTrace.Length / Script.Length;
        return !Same(_firstTrace, trace) ? Finding.Pass("another seed gives other output")
            : Same(trace[step..], trace[..^step]) ? Finding.Warn("Nothing that can be seen of the state ever changed.")
            : Finding.Fail(
                "Replicas with different seeds gave the same output, so they are not independent. Use the seed.");
    }

    /// <summary>
    /// The default formats of C, C++ and R keep six or seven digits. Short round numbers prove nothing.
    /// </summary>
    private Finding Digits()
    {
        // On a linear path the log density is a sum made here, so the log-likelihood is what the worker printed.
        var printed = First.Replica is IDeclaresPath { IsLinear: true } ? 1 : 0;
        double[] densities = [.. _firstTrace.Chunk(_firstTrace.Length / Script.Length).Select(seen => seen[printed])];
        var digits = densities.Where(value => !Fits(value, "G5")).Distinct().ToList();
        return digits.Count > 2 && digits.TrueForAll(value => Fits(value, "G7"))
            ? Finding.Warn("Log densities have only 6 or 7 digits, which distorts large ones. Print 17, as with %.17g.")
            : Finding.Pass("log densities do not look rounded");

        static bool Fits(double value, string format) =>
            double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) == value;
    }

    private Finding LinearPath(IDeclaresPath path)
    {
        foreach (var beta in (double[])[0, 0.01, 0.3, 0.7, 1])
        {
            // The twin keeps step, for the next check.
            First.Explore(0);
            Twin.Explore(0);
            var declared = First.LogDensity(beta);
            var asked = path.AskLogDensity(beta);
            var rounding = 1e-5 * (1 + Math.Abs(declared) + Math.Abs(First.LogDensity(0)));
            if (declared != asked && !(double.IsFinite(declared) && Math.Abs(declared - asked) <= rounding))
            {
                return Finding.Fail(
                    Text.Of($"log_potential({beta}) is {asked:R}, but the declared path gives {declared:R}. ") +
                    "Give the log reference and then the log-likelihood, or do not announce 'linear'.");
            }
        }

        return Finding.Pass("log_potential is log reference + beta * log-likelihood");
    }

    private Finding SaveAndLoad()
    {
        var state = ((ISaveableReplica)First.Replica).Save();
        var seen = First.Observe();
        ((ISaveableReplica)Other.Replica).Load(state);
        if (!Same(seen, Other.Observe()))
        {
            return Finding.Fail(
                "A replica that loaded another's state shows other values. Save all of it, " +
                "and refresh what is cached.");
        }

        First.Random = new(options.Seed);
        Twin.Random = new(options.Seed);
        Other.Random = new(options.Seed);
        var future = Trace(First);
        if (!Same(future, Trace(Other)))
        {
            return Finding.Fail(
                "After loading, a replica went another way than the one that saved. " +
                "Save the generator and any tuning too.");
        }

        return Same(future, Trace(Twin))
            ? Finding.Pass(Text.Of($"another replica goes on from {state.Length} saved bytes with the same output"))
            : Finding.Fail(
                "A replica that had saved went another way than its twin. Saving must not use random numbers.");
    }

    private Finding Reseed()
    {
        First.DrawAbove();
        var state = ((ISaveableReplica)First.Replica).Save();
        Other.Explore(0);
        var future = From(First, 1);
        if (!Same(future, From(Other, 1)))
        {
            return Finding.Fail("Two replicas with one state and one new seed went different ways.");
        }

        return Same(future, From(Other, 2))
            ? Finding.Fail("A new seed changed nothing, so copies of a live point would stay together.")
            : Finding.Pass("what follows depends only on the state and the new seed");

        double[] From(Specimen specimen, long seed)
        {
            ((ISaveableReplica)specimen.Replica).Load(state);
            (specimen.Replica as IRemoteReplica)?.Reseed(seed);
            specimen.Random = new(seed);
            return Trace(specimen);
        }
    }

    private Finding Cost()
    {
        First.DrawAbove();
        var path = First.Replica as IDeclaresPath;
        return Finding.Pass(
            $"{options.Time(() => First.Explore(1))} to explore, " +
            $"{options.Time(() => _ = path?.AskLogDensity(1) ?? First.LogDensity(1))} for a log density");
    }
}
