package dovecote;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/** Something to sample. Functions are called from several threads at once only if the "threads" option is set. */
public sealed interface Model {
    /** A parameter and its prior in Stan's spelling, such as "normal(0, 10) T[0, ]". */
    record Prior(String name, String distribution) {
        public Prior {
            Objects.requireNonNull(name);
            Objects.requireNonNull(distribution);
        }
    }

    /** A log-likelihood with one independent prior for each parameter. */
    record WithPriors(List<Prior> priors, ToDoubleFunction<double[]> logLikelihood) implements Model {}

    /** A log-likelihood whose prior is the image of the unit cube under a transform. */
    record WithTransform(List<String> names, UnaryOperator<double[]> transform, ToDoubleFunction<double[]> logLikelihood)
            implements Model {}

    /** A bare log density on real coordinates. Its evidence is its integral. */
    record Density(List<String> names, ToDoubleFunction<double[]> logDensity) implements Model {}

    /** A Stan program or a shared library, with its data as JSON text, or null. */
    record Compiled(Path path, String dataJson) implements Model {}
}
