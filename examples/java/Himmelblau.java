import dovecote.Dovecote;
import dovecote.Model;
import dovecote.Result;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Calls Dovecote from Java, on a likelihood with four modes. log Z is -4.605.
 *
 * <pre>
 * scripts/build-library
 * javac -cp /usr/share/java/jna.jar -d classes bridges/java/dovecote/*.java examples/java/Himmelblau.java
 * java -cp /usr/share/java/jna.jar:classes -Djna.library.path=artifacts/native Himmelblau
 * </pre>
 */
public final class Himmelblau {
    static double logLikelihood(double[] p) {
        double a = p[0] * p[0] + p[1] - 11, b = p[0] + p[1] * p[1] - 7;
        return 0.8986793762 - a * a - b * b;
    }

    public static void main(String[] args) {
        var priors = List.of(new Model.Prior("x", "uniform(-5, 5)"), new Model.Prior("y", "uniform(-5, 5)"));
        Result run = Dovecote.pt(new Model.WithPriors(priors, Himmelblau::logLikelihood), Map.of("seed", 1));

        System.out.printf(Locale.ROOT, "log marginal likelihood = %.4f +- %.4f%n",
                run.logMarginalLikelihood(), run.logMarginalLikelihoodError());
        System.out.printf(
                Locale.ROOT, "mean of x = %.4f%n", Arrays.stream(run.draws().get("x")).average().orElseThrow());
        System.out.println("digest = " + run.digest());
    }
}
