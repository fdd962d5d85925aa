namespace Dovecote;

/// <summary>The ends of a periodic parameter, in its own units.</summary>
internal sealed record Circle(double Lower, double Upper)
{
    /// <summary>
    /// Cutting the circle elsewhere must narrow the draws by this factor. Uniform ones stay as they are.
    /// </summary>
    private const double MinGain = 0.9;

    public double Width => Upper - Lower;

    /// <summary>
    /// Those of a model, by column. A coordinate that a transform bends is no angle, and is left out.
    /// </summary>
    public static Dictionary<int, Circle> Of(Model model)
    {
        const double Inset = 1e-13;
        Dictionary<int, Circle> periods = [];
        foreach (var i in model.Options.Output is null ? model.Space.Periodic : [])
        {
            double At(double share)
            {
                double[] z =
                    [.. Enumerable.Range(0, model.Dimension).Select(
                        j => model.Space.IsBounded(j) || model.Space.IsPeriodic(j)
                            ? model.Space.Lower(j) + (model.Space.Width(j) / 2)
                            : 0)];
                z[i] = model.Space.Lower(i) + (share * model.Space.Width(i));
                return model.Parameters(z, new double[z.Length])[i];
            }

            try
            {
                var width = Math.Abs(At(1 - Inset) - At(Inset));
                double Rounded(double end) => Math.Abs(end) < 1e-9 * width ? 0 : end;
                if (Math.Abs(Math.Abs(At(0.25) - At(Inset)) - (width / 4)) < 1e-4 * width)
                {
                    periods[i] =
                        new(Rounded(Math.Min(At(Inset), At(1 - Inset))), Rounded(Math.Max(At(Inset), At(1 - Inset))));
                }
            }
            catch (Exception error) when (Failures.IsModels(error))
            {
                // A transform need not work at the very ends, and the parameter is then summarised as any other.
            }
        }

        return periods;
    }

    /// <summary>The image of a value that lies within half a period of a centre.</summary>
    public double Near(double centre, double value) => value - (Width * Math.Round((value - centre) / Width));

    /// <summary>
    /// The stretch of one period in which some draws lie together: around their circular mean if they straddle the
    /// seam, and else this one.
    /// </summary>
    public Circle Around(IReadOnlyList<double> values)
    {
        double Angle(double value) => Math.Tau * (value - Lower) / Width;
        var centre = Lower + (Width / Math.Tau * Math.Atan2(
            values.Sum(value => Math.Sin(Angle(value))), values.Sum(value => Math.Cos(Angle(value)))));
        var mean = values.Average();
        return values.Sum(value => Math.Pow(Near(centre, value) - centre, 2))
            < MinGain * MinGain * values.Sum(value => Math.Pow(value - mean, 2))
            ? new(centre - (Width / 2), centre + (Width / 2))
            : this;
    }
}
