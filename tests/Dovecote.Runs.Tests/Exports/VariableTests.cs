namespace Dovecote.Runs.Tests;

public sealed class VariableTests
{
    [Theory]
    [InlineData("mu theta.1 theta.2", "mu[]:0 theta[2]:1,2")]
    [InlineData("m.1.1 m.2.1 m.1.2 m.2.2 m.1.3 m.2.3", "m[2,3]:0,2,4,1,3,5")]
    [InlineData("x[0] s x[1]", "x[2]:0,2 s[]:1")]
    [InlineData("a[1,2] a[1,1]", "a[1,2]:1,0")]
    [InlineData("my.beta.1 my.beta.2", "my.beta[2]:0,1")]
    [InlineData("z.1.real z.1.imag z.2.real z.2.imag w.real", "z.real[2]:0,2 z.imag[2]:1,3 w.real[]:4")]
    [InlineData("t.1:1 t.1:2.1 t.1:2.2 t.2:1 t.2:2.1 t.2:2.2", "t:1[2]:0,3 t:2[2,2]:1,2,4,5")]
    [InlineData("x.1 x.3", "x.1[]:0 x.3[]:1")]
    [InlineData("x x.1", "x[]:0 x.1[]:1")]
    [InlineData("x.1 x.01 x.3", "x.1[]:0 x.01[]:1 x.3[]:2")]
    [InlineData("x.99999999.99999999 x[a] .1 7", "x.99999999.99999999[]:0 x[a][]:1 .1[]:2 7[]:3")]
    public void Names_form_an_array_only_if_they_fill_it(string names, string variables) => Assert.Equal(
        variables,
        string.Join(' ', Variable.Gather(names.Split(' '), 0).Select(
            variable => $"{variable.Name}[{string.Join(',', variable.Shape)}]:{string.Join(',', variable.Columns)}")));
}
