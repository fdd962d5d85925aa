namespace Dovecote.Runs.Tests;

/// <summary>
/// Runs the page's estimators under node, on evenly spread quantiles, so that there is no sampling error.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class DensityTests
{
    [Fact]
    public void A_density_keeps_its_height_at_a_bound_and_keeps_narrow_modes_apart() => Check("""
        const u = sequence(4000, i => (i + 0.5) / 4000);
        const flat = density(ascending(u), [0, 1]);
        assert(flat.y.every(height => Math.abs(height - 1) < 1e-6));

        // Two logistic modes of scale 0.1, each of height 0.5 / (4 * 0.1).
        const modes = ascending([-5, 5].flatMap(centre => u.map(p => centre + 0.1 * Math.log(p / (1 - p)))));
        const { y } = density(modes, bulk(modes));
        assert(Math.abs(Math.max(...y) / 1.25 - 1) < 0.06 && y[200] < 1e-6);
        """);

    [Fact]
    public void A_random_uniform_sample_is_drawn_flat() => Check("""
        let state = 1;
        const next = () => (state = state * 48271 % 2147483647) / 2147483647;
        const errors = sequence(21, () => Math.max(...density(ascending(sequence(1000, next)), [0, 1]).y.map(y => Math.abs(y - 1))));
        assert(ascending(errors)[10] < 0.06);
        """);

    [Fact]
    public void The_regions_of_a_normal_have_the_right_areas() => Check("""
        const radii = sequence(8000, i => Math.sqrt(-2 * Math.log((i + 0.5) / 8000)));
        const along = wave => ({ values: radii.map((r, i) => r * wave(i * 2.399963)), range: [-4, 4], bandwidth: 0.02 });
        const areaOf = loop => Math.abs(sum(loop.slice(1).map(([x, y], i) => loop[i][0] * y - loop[i][1] * x))) / 2;
        const { outlines, outside } = credibleRegions(along(Math.cos), along(Math.sin), [0.68, 0.95]);
        [0.68, 0.95].forEach((share, k) => {
          assert.equal(outlines[k].length, 1);
          assert(Math.abs(areaOf(outlines[k][0]) / (-2 * Math.PI * Math.log(1 - share)) - 1) < 0.03);
        });
        assert(Math.abs(outside.length - 400) < 10);
        """);

    [Fact]
    public void A_thin_curve_is_not_outlined() => Check("""
        const x = sequence(500, i => 0.5 + (i + 0.5) / 1000);
        const along = values => ({ values, range: [0.5, 1], bandwidth: density(ascending(values), [0.5, 1]).bandwidth });
        assert.equal(credibleRegions(along(x), along(x.map(value => 0.5 / value)), [0.68]), null);
        """);

    private static void Check(string script)
    {
        using var folder = new TempFolder();
        var estimators = File.ReadAllText(Repository.PathOf("src/Dovecote.Runs/Reports/Page/density.js"));
        new Child("node", folder.Write("check.js", $"{estimators}\nconst assert = require('assert');\n{script}"))
            .Succeed();
    }
}
