namespace Dovecote.Stan;

/// <summary>Explains a failed translation by the age of the Stan, which stanc itself cannot know about.</summary>
internal static class NewerSyntax
{
    /// <summary>Words of the language, by the minor version of Stan 2 that brought them.</summary>
    private static readonly (int Minor, string[] Words)[] Additions =
    [
        (33, ["tuple", "eigendecompose", "eigendecompose_sym", "qr", "qr_thin", "svd", "csr_extract",
            "complex_schur_decompose"]),
        (34, ["dirichlet_multinomial"]),
        (35, ["fatal_error"]),
        (36, ["jacobian", "sum_to_zero_vector", "row_stochastic_matrix", "column_stochastic_matrix",
            "beta_neg_binomial"]),
        (37, ["sum_to_zero_matrix"]),
    ];

    /// <summary>A sentence that starts with a space, or nothing.</summary>
    /// <param name="code">The program.</param>
    /// <param name="complaint">What stanc said, with its excerpt of the program.</param>
    /// <param name="version">That Stan's.</param>
    public static string Advice(string code, string complaint, Version version)
    {
        HashSet<string> used = [];
        for (var tokens = new Tokens(code); tokens.Next != "";)
        {
            used.Add(tokens.Take().Replace("_lpmf", "").Replace("_lupmf", "").Replace("_rng", ""));
        }

        var missing = Additions.Where(addition => version < new Version(2, addition.Minor))
            .SelectMany(
                addition => addition.Words.Where(used.Contains), (addition, word) => (addition.Minor, Word: word))
            .ToList();
        return missing.Exists(feature => complaint.Contains(feature.Word, StringComparison.Ordinal))
            ? Text.Of($" The program uses {Text.Some(missing.Select(feature => feature.Word))}, and so needs Stan ") +
                Text.Of($"2.{missing.Max(feature => feature.Minor)} or later. {ToolchainSearch.HowToInstall}")
            : "";
    }
}
