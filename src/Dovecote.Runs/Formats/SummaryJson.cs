using System.Text.Encodings.Web;
using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>Writes summary.json.</summary>
internal static class SummaryJson
{
    public static string Version => typeof(SummaryJson).Assembly.GetName().Version!.ToString(3);

    /// <summary>
    /// The text is for files and pipes, never for a web page, so it need not escape &lt;, + or accents.
    /// </summary>
    public static JsonWriterOptions Style =>
        new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Write(Stream stream, RunResult result)
    {
        using (var json = new Utf8JsonWriter(stream, Style))
        {
            json.WriteStartObject();
            WriteShared(json, result);
            switch (result)
            {
                case TemperingResult tempering:
                    WriteTempering(json, tempering);
                    break;
                case NestedResult nested:
                    WriteNested(json, nested);
                    break;
                case McmcResult mcmc:
                    WriteMcmc(json, mcmc);
                    break;
            }

            json.Group("parameters", () => WriteParameters(json, result));
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    private static void WriteShared(Utf8JsonWriter json, RunResult result)
    {
        json.WriteNumber("format_version", RunFiles.FormatVersion);
        json.WriteString("version", Version);
        json.WriteString("method", result.Method);
        json.WriteBoolean("complete", result.IsComplete);
        json.WriteNumber("seed", result.Seed);
        json.Estimate("log_evidence", result.Evidence);
        json.Estimate("sampler_log_evidence", result.SamplerEvidence);
        WriteRefinement(json, result.Refinement);
        json.Strings("warnings", result.Warnings);
        json.WriteString("digest", result.Digest);
        json.WriteString("fingerprint", result.Fingerprint);
        json.WriteNumber("draws", result.Draws.Count);
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteNumber("rejections", result.Rejections);
        json.Real("seconds", result.Timing.Total);
        json.Group("timing", () =>
        {
            json.Real("model", result.Timing.Model);
            json.Real("waiting", result.Timing.Waiting);
            json.Real("dovecote", result.Timing.Overhead);
        });
    }

    private static void WriteRefinement(Utf8JsonWriter json, Refinement? refinement)
    {
        if (refinement is null)
        {
            json.WriteNull("refinement");
            return;
        }

        json.Group("refinement", () =>
        {
            json.WriteBoolean("accepted", refinement.Accepted);
            json.WriteString("refusal", refinement.Refusal);
            json.Estimate("log_evidence", refinement.Estimate);
            json.Real("ess", refinement.EffectiveSize);
            json.Real("pareto_k", refinement.ParetoK);
            json.WriteNumber("evaluations", refinement.Evaluations);
        });
    }

    private static void WriteParameters(Utf8JsonWriter json, RunResult result)
    {
        foreach (var (name, parameter) in result.Parameters)
        {
            json.Group(name, () =>
            {
                json.Real("mean", parameter.Mean);
                json.Real("sd", parameter.Sd);
                json.Real("ess", parameter.Ess);
                json.Real("ess_tail", parameter.TailEss);
                json.Real("r_hat", parameter.RHat);
                if (result is McmcResult mcmc && mcmc.NestedRHat.TryGetValue(name, out var nested))
                {
                    json.Real("nested_r_hat", nested);
                }

                json.Group("quantiles", () =>
                {
                    foreach (var (probability, value) in parameter.Quantiles)
                    {
                        json.Real(Text.Of($"{probability}"), value);
                    }
                });
            });
        }
    }

    private static void WriteTempering(Utf8JsonWriter json, TemperingResult result)
    {
        WriteRound(json, result.Rounds[^1]);
        json.Groups("rounds", result.Rounds, round =>
        {
            json.WriteNumber("round", round.Number);
            json.Estimate("log_evidence", round.Evidence);
            json.WriteNumber("evaluations", round.Evaluations);
            json.Real("seconds", round.Seconds);
            WriteRound(json, round);
        });
    }

    private static void WriteRound(Utf8JsonWriter json, RoundSummary round)
    {
        json.WriteNumber("chains", round.Chains);
        json.WriteNumber("scans", round.Scans);
        json.Real("global_barrier", round.Legs[0].Barrier);
        json.WriteNumber("restarts", round.Restarts);
        json.WriteNumber("round_trips", round.RoundTrips);
        json.Reals("swap_acceptance", round.SwapAcceptance);
        json.Groups("legs", round.Legs, leg =>
        {
            json.WriteString("reference", leg.IsVariational ? "variational" : "fixed");
            json.Real("barrier", leg.Barrier);
            json.WriteNumber("restarts", leg.Restarts);
            json.Estimate("log_evidence", leg.Evidence);
            json.Reals("betas", leg.Betas);
            json.Reals("swap_acceptance", leg.SwapAcceptance);
            json.Reals("local_barrier", leg.LocalBarrier);
        });
    }

    private static void WriteNested(Utf8JsonWriter json, NestedResult result)
    {
        json.Real("insertion_p_value", result.InsertionPValue);
        json.Real("information", result.Information);
        json.Real("ess", result.EffectiveSize);
        json.WriteNumber("dead_points", result.DeadPoints.Count);
        json.WriteNumber("impossible_draws", result.ImpossibleDraws);
        json.Groups("modes", result.Modes, mode =>
        {
            json.Real("mass", mode.Mass);
            json.Group("mean", () =>
            {
                foreach (var (name, mean) in result.Draws.Names.Zip(mode.Mean))
                {
                    json.Real(name, mean);
                }
            });
        });
    }

    private static void WriteMcmc(Utf8JsonWriter json, McmcResult result)
    {
        json.WriteNumber("chains", result.Draws.Chains);
        json.Real("acceptance", result.Acceptance);
        json.Real("step_size", result.StepSize);
        json.WriteNumber("divergences", result.Divergences);
        json.WriteNumber("saturations", result.Saturations);
    }
}
