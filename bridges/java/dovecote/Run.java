package dovecote;

import static dovecote.LibDovecote.C;

import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.lang.ref.Reference;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CancellationException;

/** One run in libdovecote. It owns the handles, and keeps the callbacks from the collector while C holds them. */
final class Run {
    private final LibDovecote.ProgressFn progress = (user, report) -> Thread.currentThread().isInterrupted() ? 1 : 0;
    private final PointerByReference target = new PointerByReference();
    private final PointerByReference options = new PointerByReference();
    private final PointerByReference result = new PointerByReference();
    private Callbacks callbacks;

    static void requireLibrary() {
        if (C.dovecote_abi_version() < LibDovecote.ABI_VERSION) {
            throw new IllegalStateException("This libdovecote is older than the Java bridge.");
        }
    }

    Result execute(String method, Model model, Map<String, ?> settings) {
        requireLibrary();
        try {
            check(C.dovecote_options_create(options));
            check(C.dovecote_options_set_progress(options.getValue(), progress, null));
            settings.forEach((name, value) ->
                    check(C.dovecote_options_set(options.getValue(), name, value == null ? null : value.toString())));
            check(createTarget(model));
            check(C.dovecote_sample(method, target.getValue(), options.getValue(), result));
            return read(result.getValue());
        } finally {
            C.dovecote_result_free(result.getValue());
            C.dovecote_target_free(target.getValue());
            C.dovecote_options_free(options.getValue());
            Reference.reachabilityFence(this);
        }
    }

    private int createTarget(Model model) {
        if (model instanceof Model.Compiled file) {
            String path = file.path().toString();
            return path.toLowerCase(Locale.ROOT).endsWith(".stan")
                    ? C.dovecote_target_from_stan(path, file.dataJson(), target)
                    : C.dovecote_target_from_library(path, file.dataJson(), target);
        }
        callbacks = model instanceof Model.Replicas source ? new ReplicaCallbacks(source) : new ModelCallbacks(model);
        return callbacks.createTarget(target);
    }

    private Result read(Pointer run) {
        double[] logZ = {0}, error = {0};
        long[] rows = {0};
        int[] columns = {0}, chains = {0};
        PointerByReference digest = new PointerByReference(), summary = new PointerByReference();
        check(C.dovecote_result_evidence(run, logZ, error));
        check(C.dovecote_result_digest(run, digest));
        check(C.dovecote_result_summary(run, summary));
        check(C.dovecote_result_shape(run, rows, columns, null, chains));
        double[] values = new double[Math.toIntExact(rows[0] * columns[0])];
        check(C.dovecote_result_draws(run, 0, rows[0], values));

        Map<String, double[]> draws = new LinkedHashMap<>();
        for (int column = 0; column < columns[0]; column++) {
            PointerByReference name = new PointerByReference();
            check(C.dovecote_result_column_name(run, column, name));
            double[] series = new double[(int) rows[0]];
            for (int row = 0; row < series.length; row++) {
                series[row] = values[row * columns[0] + column];
            }
            draws.put(text(name), series);
        }
        return new Result(
                logZ[0], error[0], text(digest), text(summary), Collections.unmodifiableMap(draws), chains[0]);
    }

    private static String text(PointerByReference string) {
        return string.getValue().getString(0, "UTF-8");
    }

    private void check(int status) {
        if (status != 0) {
            String message = C.dovecote_last_error();
            throw switch (status) {
                case LibDovecote.INVALID -> new IllegalArgumentException(message);
                case LibDovecote.MODEL_FAILED -> new ModelFailureException(
                        message, callbacks == null ? null : callbacks.thrown());
                case LibDovecote.CANCELLED -> new CancellationException(message);
                default -> new IllegalStateException(message);
            };
        }
    }
}
