using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>Rejections are silent during a run, so a program that rejects every probe has its reason shown.</summary>
internal static partial class Rejections
{
    private const int ProbesPerRadius = 100;

    /// <summary>A value that parameters affect is not the same at this many probes.</summary>
    private const int Repeats = 3;

    /// <summary>Where a model that Stan could not start may yet be possible.</summary>
    private static readonly double[] OtherRadii = [0.01, 10, 100, 1e4];

    /// <summary>A warning if all the probes were rejected, and otherwise null.</summary>
    /// <exception cref="InvalidInputException">They were rejected for a reason that no parameter changes.</exception>
    public static string? Explain(StanInstance instance)
    {
        if (Within(2, instance) is not { } errors)
        {
            return null;
        }

        var repeated = errors.CountBy(error => error.Message).Where(reason => reason.Value >= Repeats)
            .OrderByDescending(reason => reason.Value).Select(reason => reason.Key)
            .FirstOrDefault(reason => BlamesData(reason, instance));
        InvalidInputException.ThrowUnless(
            repeated is null || OtherRadii.Any(radius => Within(radius, instance) is null),
            $"Stan rejects {instance.Library.Name} with this data at every point tried: {repeated}. Correct the " +
            "data, or the statement that is named.");
        return Text.Of($"Stan rejected all of {ProbesPerRadius} trial points, the last with: {errors[^1].Message}. ") +
            "Check the data, and declare the bounds that the parameters must keep.";
    }

    /// <summary>Null unless every probe is rejected.</summary>
    private static List<StanError>? Within(double radius, StanInstance instance)
    {
        List<StanError> errors = [];
        foreach (var y in Probes.Within(radius, ProbesPerRadius, instance.Dimension))
        {
            // Far out, a matrix may lose its rank before Stan is asked.
            var error = instance.TryLogDensity(y, jacobian: true, gradient: default, out var value);
            if (error is { IsRejection: true })
            {
                errors.Add(error);
            }
            else if (error is not null || radius == 2 || value > double.NegativeInfinity)
            {
                return null;
            }
        }

        return errors;
    }

    /// <summary>
    /// Stan's checks quote the value at fault. Parameters too can give NaN time and again, and the program's own
    /// rejections need quote nothing.
    /// </summary>
    private static bool BlamesData(string reason, StanInstance instance) =>
        Check().IsMatch(reason)
            ? !NotANumber().IsMatch(reason) || instance.HasNonFiniteData
            : !OfALibrary().IsMatch(reason) && RejectsByDataAlone(instance.Library.Program);

    private static bool RejectsByDataAlone(ProgramText? program)
    {
        try
        {
            return program is not null && !new Flow(ProgramParser.Parse(program.Code)).RejectsByParameters;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return false;
        }
    }

    [GeneratedRegex(@"^[\w:]+: .*(but (must|should) |is not symmetric|last conditional variance)")]
    private static partial Regex Check();

    [GeneratedRegex(@"^[\w:]+: ")]
    private static partial Regex OfALibrary();

    [GeneratedRegex(@"(is|=) -?(nan|inf)\b")]
    private static partial Regex NotANumber();
}
