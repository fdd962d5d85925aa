using static Dovecote.Python.Tests.Scratchpad;

namespace Dovecote.Python.Tests;

public sealed class MistakeTests : IDisposable
{
    private const string Flat = "def log_likelihood(x): return 0\n";
    private const string Density = "ndim = 2\ndef log_density(x): return -x @ x\n";

    private readonly Scratchpad _pad = new();

    public void Dispose() => _pad.Dispose();

    [Theory]
    [InlineData("", "neither log_likelihood(x)")]
    [InlineData(OneUniform + "def loglike(x): return 0", "If 'loglike' is meant, rename it to 'log_likelihood'")]
    [InlineData(OneUniform + "def log_liklihood(x): return 0", "If 'log_liklihood' is meant")]
    [InlineData("ndim = 1\ndef log_prob(x): return 0", "rename it to 'log_density'")]
    [InlineData(Flat, "log_likelihood needs a prior")]
    [InlineData(Flat + "prior = {'p': 'uniform(0, 1)'}", "If 'prior' is meant, rename it to 'priors'")]
    [InlineData(Flat + "def prior_transform(u): return u", "add a line such as `ndim = 2`")]
    [InlineData(Flat + OneUniform + "def prior_transform(u): return u", "Both priors and prior_transform")]
    [InlineData(Density + OneUniform, "Rename log_density to log_likelihood, or remove priors")]
    [InlineData(Flat + "priors = {}", "priors must be a dict")]
    [InlineData(Flat + "priors = {'mu': 'nromal(0, 1)'}", "the prior of 'mu'")]
    [InlineData(Flat + "priors = {'mu': 'nromal(0, 1)'}", "'normal'")]
    [InlineData(Flat + "priors = {'mu': (0, 1)}", "must be a string such as \"uniform(0, 1)\"")]
    [InlineData(Flat + "import scipy.stats as s\npriors = {'mu': s.norm(0, -1)}", "Check its arguments")]
    [InlineData(Flat + "import scipy.stats as s\npriors = {'mu': s.gamma}", "with all its arguments given")]
    [InlineData(Flat + OneUniform + "ndim = 2", "ndim is 2, but there are 1 priors")]
    [InlineData(Density + "ndim = 2.0", "ndim must be an int")]
    [InlineData(Density + "ndim = 0", "ndim must be an int from 1")]
    [InlineData(Density + "names = ['a']", "names must be a list of 2 strings")]
    [InlineData(Density + "names = 'ab'", "names must be a list")]
    [InlineData(Density + "names = ['a', 'a']", "'a' is used for two")]
    [InlineData(Density + "parameter_costs = {'typo': 100}", "parameter_costs must be a list with a positive number")]
    [InlineData(Density + "parameter_costs = [1, -1]", "parameter_costs must be a list with a positive number")]
    [InlineData(Density + "initial = [1, float('nan')]", "one finite number for each")]
    [InlineData(Density + "periodic = [0]", "the two ends of each period")]
    [InlineData(Density + "periodic = {'angle': (0, 1)}", "neither one of the names")]
    [InlineData(Density + "vectorised = True", "Write `vectorized = True`")]
    [InlineData(Density + "vectorized = 'yes'", "True or False")]
    [InlineData(OneUniform + "log_likelihood = 3", "must be a function")]
    [InlineData(OneUniform + "def log_likelihood(x, data): return 0", "log_likelihood(x, data) must take one argument")]
    [InlineData("def log_likelihood(x)\n    return 0", "line 1")]
    [InlineData("import no_such_package", "--python PATH")]
    [InlineData(Density + "def setup(data): data['y']", "pass it with --data FILE")]
    public void A_wrong_definition_is_named_with_its_fix(string source, string expected)
    {
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => _pad.Load(source)).Message);
    }

    [Theory]
    [InlineData("def log_likelihood(x): pass", "Is a `return` missing?")]
    [InlineData("def log_likelihood(x): return [1, 2]", "an array of shape (2,). Sum the terms")]
    [InlineData("def log_likelihood(x): return 0.0, 1.0", "in derived(x)")]
    [InlineData("def log_likelihood(x): return '1.5'", "one real number, but returned '1.5'")]
    [InlineData("def log_likelihood(x): return x[0] * 1j", "one real number")]
    [InlineData("def log_likelihood(x): return x['p']", "x is indexed by position")]
    [InlineData("def log_likelihood(x): return float('nan')", "OnNaN = NaNPolicy.Reject")]
    [InlineData("def log_likelihood(x): return float('inf')", "+inf")]
    [InlineData("def log_likelihood(x): raise SystemExit(0)", "must not exit")]
    [InlineData("def log_likelihood(x): return log_likelihood(x)", "RecursionError")]
    [InlineData("def log_likelihood(x): raise ValueError('bad \\udc80 \\0 end')", "end")]
    [InlineData("def log_likelihood(x): return -1e300", "No starting point")]
    [InlineData("import random\ndef log_likelihood(x): return random.random()", "noisy")]
    [InlineData("vectorized = True\ndef log_likelihood(x): return x.sum()", "axis=1")]
    [InlineData(Flat + "def derived(x): return 'big'", "derived must return numbers")]
    [InlineData(Flat + "def derived(x): return {str(x[0] > 0.5): 1}", "always return the keys")]
    [InlineData(Flat + "def derived(x): return 1 // 0", "derived failed at p = 0.")]
    [InlineData("1 / 0", "ZeroDivisionError")]
    [InlineData("import sys\nsys.exit(0)", "__main__")]
    public void A_failing_model_is_explained(string source, string expected)
    {
        Assert.Contains(
            expected, Assert.Throws<ModelFailureException>(() => Temper(_pad.Load(OneUniform + source))).Message);
    }

    [Theory]
    [InlineData("def prior_transform(u): return u[:1]", "prior_transform must return 2 real numbers")]
    [InlineData("vectorized = True\ndef prior_transform(u): return [u[:, 0], u[:, 1]]", "The shape must be")]
    [InlineData(
        "import random\nlog_prior = sum\ndef sample_prior(rng): return [random.random()] * 2", "Draw only from")]
    public void A_failing_prior_is_explained(string source, string expected)
    {
        source = "ndim = 2\ndef log_likelihood(x): return 0 * x[..., 0]\n" + source;

        Assert.Contains(expected, Assert.Throws<ModelFailureException>(() => Temper(_pad.Load(source))).Message);
    }

    [Theory]
    [InlineData(Density + "def grad_logdensity(x): return -2 * x", "If 'grad_log_density' is meant")]
    [InlineData(Density + "def grad_log_likelihood(x): return -2 * x", "Define grad_log_density(x) too")]
    [InlineData(Flat + "ndim = 1\nprior_transform = grad_log_likelihood = abs", "give priors in its place")]
    public void An_unused_function_gets_a_warning(string source, string expected)
    {
        Assert.Contains(expected, Assert.Single(_pad.Load(source).Options.Warnings));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(2)]
    public void An_exception_shows_the_point_and_the_users_own_traceback(int? processes)
    {
        var model = _pad.Load(
            OneUniform + """
            def check(p):
                if p > 0.9:
                    raise ValueError("too lärge")
            def log_likelihood(x):
                check(x[0])
                return 0
            """,
            Options with { Processes = processes });
        var message = Assert.Throws<ModelFailureException>(() => Temper(model)).Message;

        Assert.Matches(@"p = 0\.9\d+ .*ValueError: too lärge", message);
        Assert.Matches(@"model0\.py"", line 6, in log_likelihood\s+check\(x\[0\]\)", message);
        Assert.DoesNotContain("<dovecote", message);
    }

    [Fact]
    public void A_missing_file_is_named()
    {
        Assert.Contains(
            "absent.py", Assert.Throws<InvalidInputException>(() => _pad.Open(_pad.Folder["absent.py"])).Message);
    }
}
