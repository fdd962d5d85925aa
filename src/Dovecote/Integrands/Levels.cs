using Dovecote.Multilevel;

namespace Dovecote;

/// <summary>How a model's latent values are integrated out, to leave an integrand of its hyperparameters.</summary>
/// <param name="Structure">Which coordinates are which.</param>
/// <param name="Correction">What is paid for a better conditional than the normal.</param>
/// <param name="Anchor">Where the search for each conditional starts.</param>
/// <param name="Cost">The evaluations that a draw takes.</param>
/// <param name="Excess">How far the smooth marginal, which the search climbs, lies above the true one.</param>
internal sealed record Levels(Structure Structure, Correction Correction, Anchor Anchor, double Cost, double Excess)
{
    public static Levels Keep(Archive archive, Levels? levels) => new(
        Structure.FromArrays(
            archive.KeepAll("structure", levels?.Structure.ToArrays(), (part, array) => part.Keep("values", array))),
        new(
            archive.Keep("fineness", levels?.Correction.Fineness ?? 0),
            archive.Keep("turns", levels?.Correction.Turns ?? 0)),
        new(
            archive.Keep("position", levels?.Anchor.Position),
            archive.Keep("scales", levels?.Anchor.Scales),
            archive.Keep("precision", levels?.Anchor.Precision)),
        archive.Keep("cost", levels?.Cost ?? 0),
        archive.Keep("excess", levels?.Excess ?? 0));

    /// <summary>The hyperparameters of a whole position.</summary>
    public double[] HyperOf(double[] position) => Array.ConvertAll(Structure.Hyper, i => position[i]);

    /// <summary>
    /// The space of the hyperparameters, as a model that only a <see cref="MarginalProbe"/> can evaluate. A point of
    /// it is described with the anchor's latent values.
    /// </summary>
    public Model MarginalOf(Model whole)
    {
        var space = whole.Space.Part(Structure.Hyper);
        var options = new ModelOptions
        {
            Names = whole.Names,
            Initial = HyperOf(Anchor.Position),
            Output = (hyper, random, draw) =>
            {
                double[] position = [.. Anchor.Position];
                for (var k = 0; k < hyper.Length; k++)
                {
                    position[Structure.Hyper[k]] = hyper[k];
                }

                whole.Describe(position, random, draw);
            },
        };
        var unknown = LogFunction.From(_ => throw new System.Diagnostics.UnreachableException());
        return new(space, new FlatReference(space, ReferenceKind.Absent), null, unknown, options);
    }

    /// <summary>As a clause.</summary>
    public override string ToString()
    {
        var (latent, hyper) = (Structure.Latent, Structure.Hyper.Length);
        var shape = Structure.IsNormal ? "normal" : latent.BlockCount == latent.Count ? "independent"
            : latent.BlockCount > 1 ? Text.Of($"in {latent.BlockCount:N0} independent blocks")
            : "sparsely coupled";
        var plural = hyper == 1 ? "" : "s";
        return Text.Of($"{latent.Count:N0} latent values are {shape}, given {hyper} hyperparameter{plural}");
    }
}
