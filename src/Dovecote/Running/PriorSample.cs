namespace Dovecote;

/// <summary>Draws of the parameters from the prior, to show beside the posterior.</summary>
internal static class PriorSample
{
    /// <summary>Enough to draw a density.</summary>
    private const int MaxDraws = 1000;

    /// <summary>Bounds the table at 8 MB for a model with many columns.</summary>
    private const int MaxValues = 1 << 20;

    /// <summary>Null off rank 0, and where there is no prior to draw from. Call it once in a run.</summary>
    public static Draws? Draw(RunContext context, Target target)
    {
        if (target is not Model { Prior.Kind: ReferenceKind.Exact } model || !context.Team.IsRoot)
        {
            return null;
        }

        // Derived quantities may be costly, or undefined where the likelihood is impossible.
        var names = model.Options.Output is null ? [.. model.Names.Take(model.Dimension)] : model.Names;
        var table = context.CreateTable("prior", names.Count);
        try
        {
            if (table.Count == 0)
            {
                Fill(table, model, context.Streams(StreamPurpose.PriorDraw));
            }
        }
        catch (Exception error) when (Failures.IsModels(error))
        {
            // Losing a finished run over an illustration would be worse than doing without it.
            context.Warn($"No prior draws are given, because the model failed on one: {error.Message}");
            return null;
        }

        return new(table, 0, table.Count, [], names);
    }

    private static void Fill(Table table, Model model, RandomStream random)
    {
        var size = model.Dimension;
        var count = Math.Clamp(MaxValues / table.Width, 1, MaxDraws);
        double[] z = new double[count * size], rows = new double[count * table.Width];
        for (var i = 0; i < count; i++)
        {
            model.Prior.Draw(random, z.AsSpan(i * size, size));
            if (model.Options.Output is not null)
            {
                model.Describe(z.AsSpan(i * size, size), random, rows.AsSpan(i * table.Width, table.Width));
            }
        }

        if (model.Options.Output is null)
        {
            (model.Map ?? new Rounding([])).MapBatch(z, rows, count);
        }

        for (var i = 0; i < count; i++)
        {
            table.Append(rows.AsSpan(i * table.Width, table.Width));
        }
    }
}
