using System.Text.Json;
using System.Text.Json.Nodes;
using Dovecote.Native;

namespace Dovecote.Stan;

/// <summary>Stan programs, as they are, and libraries that BridgeStan has built.</summary>
public static class StanModel
{
    /// <summary>Loads a <c>.stan</c> file, compiling it unless it is in the cache, or a BridgeStan library.</summary>
    /// <exception cref="InvalidInputException">There is no Stan, or the program or its data is wrong.</exception>
    public static Model Load(string path, StanOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new();
        return Load(Open(path, options), options);
    }

    /// <summary>
    /// Compiles a <c>.stan</c> file unless it is in the cache, and returns the path of the library there.
    /// </summary>
    /// <exception cref="InvalidInputException">There is no Stan, or the program is wrong.</exception>
    public static string Compile(string path, StanOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new();
        return new StanCompiler(options).Compile(ProgramText.Read(path, options));
    }

    internal static Model Load(StanLibrary library, StanOptions options)
    {
        var hasPrior = options.Prior is not null || options.PriorDataJson is not null;
        InvalidInputException.ThrowUnless(
            !(hasPrior && options.UnitCube == true),
            "The reference is either a given prior or the unit cube. Choose one.");
        var posterior = new StanInstance(library, options.DataJson, options.Seed);
        try
        {
            return hasPrior ? WithPrior(posterior, options) : Alone(posterior, options.UnitCube);
        }
        catch
        {
            posterior.Dispose();
            throw;
        }
    }

    private static StanLibrary Open(string path, StanOptions options)
    {
        if (!Path.GetExtension(path).Equals(".stan", StringComparison.OrdinalIgnoreCase))
        {
            options.FileRead?.Invoke(path);
            return new(SharedLibrary.Open(path));
        }

        var program = ProgramText.Read(path, options);
        return new(SharedLibrary.OpenImmutable(new StanCompiler(options).Compile(program)), program);
    }

    private static Model Alone(StanInstance posterior, bool? unitCube)
    {
        var box = unitCube == false ? null : Box.Of(posterior);
        InvalidInputException.ThrowUnless(
            box is not null || unitCube != true,
            "The unit cube needs every parameter to have a fixed, finite lower and upper bound, " +
            "and no other constraint.");
        var options = OptionsFor(posterior);
        return box is not null && (unitCube ?? box.IsWithinUnitCube)
            ? Model.FromTransform(posterior.Dimension, null, box, options with { Output = box.Before(options.Output!) })
            : Model.FromDensity(posterior.Dimension, new UnconstrainedDensity(posterior), options);
    }

    private static Model WithPrior(StanInstance posterior, StanOptions options)
    {
        var library = options.Prior is null ? posterior.Library : Open(options.Prior, options);
        var prior = new StanInstance(library, Changed(options.DataJson, options.PriorDataJson), options.Seed);
        try
        {
            var likelihood = new PosteriorOverPrior(posterior, prior);
            var modelOptions = OptionsFor(posterior, prior) with { Resource = likelihood };
            return Model.FromPrior(
                posterior.Dimension, new UnconstrainedDensity(prior), null, likelihood, modelOptions);
        }
        catch
        {
            prior.Dispose();
            throw;
        }
    }

    private static ModelOptions OptionsFor(params StanInstance[] instances)
    {
        var posterior = instances[0];
        var serial = instances.FirstOrDefault(instance => !instance.IsThreadSafe);
        string?[] warnings =
        [
            serial is null
                ? null
                : $"{serial.Library.Name} was built without STAN_THREADS, so it runs on one thread. " +
                "Build it with STAN_THREADS=true, or give Dovecote the .stan file.",
            Probes.ExplainRejections(posterior),
        ];
        return new()
        {
            Names = posterior.ColumnNames,
            Output = new DrawColumns(posterior).Write,
            ThreadSafe = serial is null,
            Resource = posterior,
            Warnings = [.. warnings.OfType<string>()],
        };
    }

    private static string? Changed(string? data, string? changes)
    {
        if (changes is null)
        {
            return data;
        }

        try
        {
            var merged = JsonNode.Parse(data ?? "{}")!.AsObject();
            foreach (var (name, value) in JsonNode.Parse(changes)?.AsObject() ?? [])
            {
                merged[name] = value?.DeepClone();
            }

            return merged.ToJsonString();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new InvalidInputException(
                $"The data and the prior's changes must each be a JSON object: {error.Message}", error);
        }
    }
}
