import dovecote.Dovecote;
import dovecote.Model;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Takes the Java bridge through its other forms and its failures, printing what happens. */
public final class Probe {
    private static void attempt(Model model, Map<String, ?> options) {
        try {
            System.out.println(Dovecote.pt(model, options).digest());
        } catch (RuntimeException error) {
            String cause = error.getCause() == null ? "" : " from " + error.getCause().getClass().getSimpleName();
            System.out.println(error.getClass().getSimpleName() + cause);
        }
    }

    public static void main(String[] args) {
        var names = List.of("μ");
        var cube = new Model.WithTransform(names, u -> new double[] {4 * u[0] - 2}, x -> -x[0] * x[0]);
        String one = Dovecote.nested(cube, Map.of("live", 50, "refine", false)).digest();
        String two = Dovecote.nested(cube, Map.of("live", 50, "refine", false, "threads", 2)).digest();
        System.out.println("same on threads: " + one.equals(two));

        double exact = Math.log(0.44104);
        for (var result : List.of(Dovecote.importance(cube, Map.of()), Dovecote.smc(cube, Map.of("search", 50)),
                Dovecote.run(cube, Map.of("search", 50)))) {
            if (Math.abs(result.logEvidence() - exact) > 4 * result.logEvidenceError()) {
                throw new AssertionError(result.logEvidence());
            }
        }

        var density = new Model.Density(names, x -> -x[0] * x[0]);
        System.out.println(
                "draws: " + Dovecote.mcmc(density, Map.of("warmup", 10, "draws", 10)).draws().get("μ").length);

        attempt(new Model.Density(names, x -> 1 / (int) (0 * x[0])), Map.of());
        attempt(new Model.WithTransform(names, u -> null, x -> 0), Map.of());
        attempt(new Model.WithPriors(List.of(new Model.Prior("a", "nromal(0, 1)")), x -> 0), Map.of());
        attempt(new Model.Compiled(Path.of("missing.so"), null), Map.of());
        attempt(cube, Map.of("rounds", "many"));
        Thread.currentThread().interrupt();
        attempt(cube, Map.of("rounds", 30));
    }
}
