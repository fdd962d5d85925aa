namespace Dovecote.Stan;

/// <summary>What is known of Stan's continuous distributions.</summary>
internal static class Families
{
    public static bool IsSymmetric(string family) =>
        family is "normal" or "std_normal" or "student_t" or "cauchy" or "double_exponential" or "logistic";

    public static bool IsOnTheLine(string family) =>
        IsSymmetric(family) || family is "gumbel" or "skew_normal" or "exp_mod_normal" or "skew_double_exponential";

    /// <summary>Whether it is a density of vectors, on the whole of their space.</summary>
    public static bool IsMultivariate(string family) =>
        family is "multi_normal" or "multi_normal_cholesky" or "multi_normal_prec" or "multi_student_t"
            or "multi_student_t_cholesky";

    public static bool IsPositive(string family) =>
        family is "lognormal" or "gamma" or "inv_gamma" or "exponential" or "weibull" or "chi_square"
            or "inv_chi_square" or "scaled_inv_chi_square" or "frechet" or "rayleigh" or "loglogistic";

    public static bool IsOnUnitInterval(string family) => family is "beta" or "beta_proportion";

    /// <summary>Whether its first argument is where its support starts.</summary>
    public static bool StartsAtArgument(string family) => family is "uniform" or "pareto" or "pareto_type_2";

    /// <summary>Which argument is the location, in a family that has one.</summary>
    public static int LocationOf(string family) =>
        family.Contains("student_t", StringComparison.Ordinal) ? 1 : 0;
}
