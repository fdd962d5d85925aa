package dovecote;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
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
    record WithTransform(
            List<String> names, UnaryOperator<double[]> transform, ToDoubleFunction<double[]> logLikelihood)
            implements Model {}

    /** A bare log density on real coordinates. Its evidence is its integral. */
    record Density(List<String> names, ToDoubleFunction<double[]> logDensity) implements Model {}

    /** A Stan program or a shared library, with its data as JSON text, or null. */
    record Compiled(Path path, String dataJson) implements Model {}

    /** A log-likelihood with a normalised log prior. If samplePrior is null, the prior is explored by MCMC. */
    record WithLogPrior(
            List<String> names,
            ToDoubleFunction<double[]> logPrior,
            LongFunction<double[]> samplePrior,
            ToDoubleFunction<double[]> logLikelihood)
            implements Model {}

    /** States of any kind, with a sampler of your own. The names are the columns of a {@link Replica.Drawable}. */
    record Replicas(List<String> names, Replica.Factory factory) implements Model {}

    /** A model of Java functions with one more part, as the methods below make it. */
    final class Extended implements Model {
        final Model base;
        final Consumer<ModelCallbacks> part;

        private Extended(Model base, Consumer<ModelCallbacks> part) {
            this.base = base;
            this.part = part;
        }
    }

    /** With the gradient of the log-likelihood or the log density. It is asked for only where that is finite. */
    default Model withGradient(UnaryOperator<double[]> gradient) {
        return new Extended(this, model -> model.gradient = gradient);
    }

    /** With the gradient of a {@link WithLogPrior}'s log prior. */
    default Model withPriorGradient(UnaryOperator<double[]> gradient) {
        return new Extended(this, model -> model.priorGradient = gradient);
    }

    /** With a function of many points at once, which takes the place of the log-likelihood or the log density. */
    default Model withBatch(Function<double[][], double[]> values) {
        return new Extended(this, model -> model.batch = values);
    }

    /** With further columns of each saved draw. */
    default Model withDerived(List<String> names, UnaryOperator<double[]> derived) {
        return new Extended(this, model -> model.derive(names, derived));
    }

    /** With a parameter whose ends are joined. Under priors or a transform, the period is the prior's whole range. */
    default Model withPeriodic(String name, double lower, double upper) {
        return new Extended(this, model -> model.join(name, lower, upper));
    }

    /** With parameters that are rounded to whole numbers. One with a discrete prior needs no entry. */
    default Model withIntegers(String... names) {
        return new Extended(this, model -> model.round(names));
    }

    /** With parameters at which the model is possible. */
    default Model withInitial(double... x) {
        return new Extended(this, model -> model.startAt(x));
    }

    /** For a model that remembers its slow part: with what a call costs after each parameter has changed. */
    default Model withParameterCosts(double... costs) {
        return new Extended(this, model -> model.cost(costs));
    }
}
