namespace Dovecote.Runs;

/// <summary>A run in the layout of ArviZ's InferenceData, ready for either file format.</summary>
/// <param name="Groups">Those of posterior, sample_stats and prior that have draws.</param>
/// <param name="Attributes">Each a string, a long or a double.</param>
internal sealed record InferenceData(List<DrawGroup> Groups, OrderedDictionary<string, object> Attributes)
{
    /// <summary>In characters of up to four bytes. netCDF allows 256 bytes, which must hold a suffix too.</summary>
    private const int LongestName = 56;

    public static InferenceData Of(Draws posterior, Draws? prior, OrderedDictionary<string, object> attributes)
    {
        List<DrawGroup> groups =
        [
            new("posterior", posterior, ValuesOf(posterior)),
            new("sample_stats", posterior, WithKeys([.. posterior.Statistics.Select(Statistic)])),
        ];
        if (prior is not null)
        {
            groups.Add(new("prior", prior, ValuesOf(prior)));
        }

        return new(groups.FindAll(group => group.Length > 0 && group.Variables.Count > 0), attributes);
    }

    private static List<Variable> ValuesOf(Draws draws) => WithKeys(Variable.Gather(draws.Names, draws.Statistics.Count));

    /// <summary>A column of the sampler's, under the name that ArviZ looks for.</summary>
    private static Variable Statistic(string name, int column)
    {
        var (known, kind) = name switch
        {
            "divergent__" => ("diverging", VariableKind.Flag),
            "treedepth__" => ("tree_depth", VariableKind.Count),
            "n_leapfrog__" => ("n_steps", VariableKind.Count),
            "accept_stat__" => ("acceptance_rate", VariableKind.Real),
            "stepsize__" => ("step_size", VariableKind.Real),
            _ => (name.TrimEnd('_'), VariableKind.Real),
        };
        return new(known, [], [column]) { Kind = kind };
    }

    /// <summary>Gives each variable a name that netCDF allows, and that no other variable or dimension has.</summary>
    private static List<Variable> WithKeys(List<Variable> variables)
    {
        HashSet<string> taken = ["chain", "draw"];
        var keyed = new Variable[variables.Count];

        // Names that need no change choose first.
        foreach (var i in Enumerable.Range(0, variables.Count).OrderBy(i => Allowed(variables[i].Name) != variables[i].Name))
        {
            var stem = Allowed(variables[i].Name);
            keyed[i] = variables[i] with { Key = stem };
            for (var suffix = i + 1; taken.Contains(keyed[i].Key) || keyed[i].Dimensions.Any(taken.Contains); suffix++)
            {
                keyed[i] = keyed[i] with { Key = Text.Of($"{stem}_{suffix}") };
            }

            taken.UnionWith(keyed[i].Dimensions.Append(keyed[i].Key));
        }

        return [.. keyed];
    }

    private static string Allowed(string name)
    {
        var letters = name.EnumerateRunes().Take(LongestName)
            .Select(letter => letter.Value == '/' || System.Text.Rune.IsControl(letter) ? "_" : letter.ToString());
        var text = Cell.Composed(string.Concat(letters)).Trim();
        return text is [var first, ..] && (char.IsAsciiLetterOrDigit(first) || first is '_' or > '\x7F') ? text : "_" + text;
    }
}
