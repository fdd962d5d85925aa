namespace Dovecote.Multilevel;

/// <summary>A model's coordinates, parted into a few hyperparameters and the latent values. It never changes.</summary>
internal sealed class Structure
{
    public Structure(int[] hyper, LatentSet latent, int[] traced, bool isNormal)
    {
        (Hyper, Latent, Traced, IsNormal) = (hyper, latent, traced, isNormal);
        Untraced = traced.Length == 0 ? latent : latent.Without(traced);
    }

    public int Dimension => Hyper.Length + Latent.Count;

    /// <summary>The positions of the hyperparameters in the model, ascending. There may be none.</summary>
    public int[] Hyper { get; }

    public LatentSet Latent { get; }

    /// <summary>For each block, its member that is least like a normal; empty if there is nothing to trace.</summary>
    public int[] Traced { get; }

    public LatentSet Untraced { get; }

    /// <summary>Whether the latent values were normal, given the hyperparameters, wherever they were probed.</summary>
    public bool IsNormal { get; }

    /// <summary>Where there is no hyperparameter, the last latent value as one, to give a marginal to fit.</summary>
    public Structure WithOneHyper()
    {
        var (last, latent) = (Latent.Count - 1, Latent.Without([Latent.Count - 1]));
        int[] firsts = [.. Enumerable.Range(0, last).DistinctBy(j => latent.Blocks[j]).OrderBy(j => latent.Blocks[j])];
        return new([Latent.Coordinates[last]], latent, Traced is [] ? [] : firsts, IsNormal);
    }

    /// <summary>The inverse of <see cref="ToArrays"/>.</summary>
    public static Structure FromArrays(int[][] arrays) =>
        new(arrays[0], new(arrays[1], new(arrays[2], arrays[3])), arrays[4], arrays[5] is [1]);

    public int[][] ToArrays() =>
        [Hyper, Latent.Coordinates, Latent.Pattern.Starts, Latent.Pattern.Rows, Traced, [IsNormal ? 1 : 0]];
}
