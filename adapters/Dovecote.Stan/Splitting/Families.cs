namespace Dovecote.Stan;

/// <summary>What is known of Stan's continuous distributions.</summary>
internal static class Families
{
    private const string Line = "line", Positive = "positive", Unit = "unit", FromArgument = "from";
    private const string Vectors = "vectors";

    /// <summary>
    /// Each one's support, or the type that it is for, and a letter for the domain of each argument: any, positive, or
    /// the unit interval.
    /// </summary>
    private static readonly Dictionary<string, (string Support, string Domains)> Table = new()
    {
        ["std_normal"] = (Line, ""),
        ["normal"] = (Line, "ap"),
        ["student_t"] = (Line, "pap"),
        ["cauchy"] = (Line, "ap"),
        ["double_exponential"] = (Line, "ap"),
        ["logistic"] = (Line, "ap"),
        ["gumbel"] = (Line, "ap"),
        ["skew_normal"] = (Line, "apa"),
        ["exp_mod_normal"] = (Line, "app"),
        ["skew_double_exponential"] = (Line, "apu"),
        ["lognormal"] = (Positive, "ap"),
        ["exponential"] = (Positive, "p"),
        ["gamma"] = (Positive, "pp"),
        ["inv_gamma"] = (Positive, "pp"),
        ["weibull"] = (Positive, "pp"),
        ["frechet"] = (Positive, "pp"),
        ["loglogistic"] = (Positive, "pp"),
        ["rayleigh"] = (Positive, "p"),
        ["chi_square"] = (Positive, "p"),
        ["inv_chi_square"] = (Positive, "p"),
        ["scaled_inv_chi_square"] = (Positive, "pp"),
        ["beta"] = (Unit, "pp"),
        ["beta_proportion"] = (Unit, "up"),
        ["uniform"] = (FromArgument, "aa"),
        ["pareto"] = (FromArgument, "pp"),
        ["pareto_type_2"] = (FromArgument, "app"),
        ["multi_normal"] = (Vectors, "aa"),
        ["multi_normal_cholesky"] = (Vectors, "aa"),
        ["multi_normal_prec"] = (Vectors, "aa"),
        ["multi_student_t"] = (Vectors, "paa"),
        ["multi_student_t_cholesky"] = (Vectors, "paa"),
        ["dirichlet"] = ("simplex", "p"),
        ["lkj_corr"] = ("corr_matrix", "p"),
        ["lkj_corr_cholesky"] = ("cholesky_factor_corr", "p"),
        ["wishart"] = ("cov_matrix", "pa"),
        ["inv_wishart"] = ("cov_matrix", "pa"),
        ["wishart_cholesky"] = ("cholesky_factor_cov", "pa"),
        ["inv_wishart_cholesky"] = ("cholesky_factor_cov", "pa"),
    };

    public static bool Has(string family) => Table.ContainsKey(family);

    /// <summary>For a density of a constrained type, that type.</summary>
    public static string? TypeOf(string family) => Table.GetValueOrDefault(family).Support;

    public static bool IsUnivariate(string family) => TypeOf(family) is Line or Positive or Unit or FromArgument;

    /// <summary>Whether it is a density of vectors, on the whole of their space.</summary>
    public static bool IsMultivariate(string family) => TypeOf(family) == Vectors;

    public static bool IsOnTheLine(string family) => TypeOf(family) == Line;

    public static bool IsPositive(string family) => TypeOf(family) == Positive;

    public static bool IsOnUnitInterval(string family) => TypeOf(family) == Unit;

    /// <summary>Whether its first argument is where its support starts.</summary>
    public static bool StartsAtArgument(string family) => TypeOf(family) == FromArgument;

    public static bool IsSymmetric(string family) =>
        family is "normal" or "std_normal" or "student_t" or "cauchy" or "double_exponential" or "logistic";

    /// <summary>Which argument is the location, in a family that has one.</summary>
    public static int LocationOf(string family) => family.Contains("student_t", StringComparison.Ordinal) ? 1 : 0;

    /// <summary>False if an argument can leave its domain, where Stan rejects the point and so cuts mass off.</summary>
    public static bool Accepts(string family, Scalar[] arguments) => arguments.Length == Table[family].Domains.Length
        && arguments.Zip(Table[family].Domains).All(pair => pair.Second == 'a'
            || (pair.First.Word == Scalar.Pack ? pair.First.Operands : [pair.First]).All(
                item => item.Value != 0 && !item.Range.Leaves(pair.Second == 'p' ? Interval.Positive : Interval.Unit)));
}
