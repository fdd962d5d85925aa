package dovecote;

import static dovecote.LibDovecote.C;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/** A model of Java functions, as a dovecote_model_spec. */
final class ModelCallbacks extends Callbacks {
    /** A dovecote_period is an int, padding and two doubles. */
    private static final long PERIOD_BYTES = 24;

    private final LibDovecote.ModelSpec spec = new LibDovecote.ModelSpec();
    private List<String> names;
    private ToDoubleFunction<double[]> value, logPrior;
    private boolean isBare;
    UnaryOperator<double[]> gradient, priorGradient;
    Function<double[][], double[]> batch;

    ModelCallbacks(Model model) {
        read(model);
    }

    @Override
    int createTarget(PointerByReference target) {
        Function<double[][], double[]> values = batch != null ? batch : each(value);
        if (isBare) spec.logDensity = values(values);
        else spec.logLikelihood = values(values);
        if (gradient != null) spec.gradient = slopes(values, gradient);
        if (priorGradient != null
                && logPrior == null) throw new IllegalArgumentException("The model has no log prior.");
        if (priorGradient != null) spec.logPriorGradient = slopes(each(logPrior), priorGradient);
        spec.size = spec.size();
        spec.flags = LibDovecote.THREAD_SAFE | (batch != null ? LibDovecote.BATCHED : 0);
        spec.setAutoRead(false);
        return C.dovecote_target_from_model(spec, target);
    }

    void derive(List<String> columns, UnaryOperator<double[]> derived) {
        spec.derivedNames = strings(columns);
        spec.derivedCount = columns.size();
        spec.derived = map(derived, columns.size());
    }

    void join(String name, double lower, double upper) {
        long at = PERIOD_BYTES * spec.periodicCount++;
        Memory periods = new Memory(at + PERIOD_BYTES);
        if (at > 0) periods.write(0, spec.periodic.getByteArray(0, (int) at), 0, (int) at);
        periods.setInt(at, indexOf(name));
        periods.write(at + Double.BYTES, new double[] {lower, upper}, 0, 2);
        spec.periodic = periods;
    }

    void round(String[] integers) {
        for (String name : integers) spec.parameterFlags.setInt(
                (long) Integer.BYTES * indexOf(name), LibDovecote.INTEGER);
    }

    void startAt(double[] x) {
        spec.initial = oneEach("initial value", x);
    }

    void cost(double[] costs) {
        spec.parameterCosts = oneEach("cost", costs);
    }

    private Memory oneEach(String what, double[] values) {
        if (values.length != spec.dimension) {
            throw new IllegalArgumentException("Give one " + what + " for each parameter.");
        }
        Memory memory = new Memory((long) Double.BYTES * values.length);
        write(memory, 0, values.length, values);
        return memory;
    }

    private static Function<double[][], double[]> each(ToDoubleFunction<double[]> function) {
        return rows -> rows.length == 1
                ? new double[] {function.applyAsDouble(rows[0])}
                : Arrays.stream(rows).mapToDouble(function).toArray();
    }

    private void read(Model model) {
        if (model instanceof Model.Extended given) {
            read(given.base);
            given.part.accept(this);
        } else if (model instanceof Model.WithPriors given) {
            define(given.priors().stream().map(Model.Prior::name).toList(), given.logLikelihood());
            spec.priors = strings(given.priors().stream().map(Model.Prior::distribution).toList());
        } else if (model instanceof Model.WithTransform given) {
            define(given.names(), given.logLikelihood());
            spec.priorTransform = map(given.transform(), spec.dimension);
        } else if (model instanceof Model.WithLogPrior given) {
            define(given.names(), given.logLikelihood());
            logPrior = given.logPrior();
            spec.logPrior = values(each(logPrior));
            LibDovecote.SampleFn sample =
                    (user, seed, x) -> guard(() -> write(x, 0, spec.dimension, given.samplePrior().apply(seed)));
            spec.samplePrior = given.samplePrior() == null ? null : attached(sample);
        } else if (model instanceof Model.Density given) {
            define(given.names(), given.logDensity());
            isBare = true;
        } else {
            throw new IllegalArgumentException("Only a model of Java functions can be given further parts.");
        }
    }

    private void define(List<String> parameters, ToDoubleFunction<double[]> function) {
        names = parameters;
        value = function;
        spec.dimension = names.size();
        spec.names = strings(names);
        Memory flags = new Memory(Integer.BYTES * (names.size() + 1L));
        flags.clear();
        spec.parameterFlags = flags;
    }

    private int indexOf(String name) {
        if (!names.contains(name)) throw new IllegalArgumentException("The model has no parameter '" + name + "'.");
        return names.indexOf(name);
    }

    private double[][] rows(Pointer points, int count) {
        double[][] rows = new double[count][];
        Arrays.setAll(rows, i -> points.getDoubleArray((long) i * spec.dimension * Double.BYTES, spec.dimension));
        return rows;
    }

    private LibDovecote.MapFn values(Function<double[][], double[]> function) {
        return attached((user, count, in, out) -> guard(() -> write(out, 0, count, function.apply(rows(in, count)))));
    }

    private LibDovecote.MapFn map(UnaryOperator<double[]> function, int width) {
        return attached((user, count, in, out) -> guard(() -> {
            double[][] rows = rows(in, count);
            for (int i = 0; i < count; i++) write(out, i, width, function.apply(rows[i]));
        }));
    }

    /** The points are read twice, since a function may change its argument. */
    private LibDovecote.GradientFn slopes(Function<double[][], double[]> function, UnaryOperator<double[]> slope) {
        return attached((user, count, x, out, gradients) -> guard(() -> {
            double[] values = function.apply(rows(x, count));
            write(out, 0, count, values);
            double[][] rows = rows(x, count);
            for (int i = 0; i < count; i++) {
                if (Double.isFinite(values[i])) write(gradients, i, spec.dimension, slope.apply(rows[i]));
            }
        }));
    }
}
