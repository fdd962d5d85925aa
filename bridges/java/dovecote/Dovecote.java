package dovecote;

import static dovecote.LibDovecote.C;

import java.util.Map;

/**
 * Dovecote's samplers, through libdovecote and JNA. Options have the names that {@link #methods} lists.
 *
 * <p>A bad model or option throws IllegalArgumentException, and a failing model {@link ModelFailureException}.
 * Interrupting the calling thread ends the run, after a checkpoint, with CancellationException.
 */
public final class Dovecote {
    private Dovecote() {}

    /** Parallel tempering: draws from every mode, and the evidence. */
    public static Result pt(Model model, Map<String, ?> options) {
        return sample("pt", model, options);
    }

    /** Nested sampling: the evidence, and draws from every mode. */
    public static Result nested(Model model, Map<String, ?> options) {
        return sample("nested", model, options);
    }

    /** Adaptive importance sampling: the evidence and draws, in few evaluations. */
    public static Result importance(Model model, Map<String, ?> options) {
        return sample("importance", model, options);
    }

    /** Sequential Monte Carlo: the evidence and draws, in wide steps for batched models and many threads. */
    public static Result smc(Model model, Map<String, ?> options) {
        return sample("smc", model, options);
    }

    /** Chooses the methods itself, and works until it reaches its goals. */
    public static Result run(Model model, Map<String, ?> options) {
        return sample("run", model, options);
    }

    /** Plain MCMC: draws, but no evidence. */
    public static Result mcmc(Model model, Map<String, ?> options) {
        return sample("mcmc", model, options);
    }

    /** Runs any of {@link #methods} by name. */
    public static Result sample(String method, Model model, Map<String, ?> options) {
        return new Run().execute(method, model, options);
    }

    /** As JSON, each method's description, options (with help, default and values), stages and summary fields. */
    public static String methods() {
        Run.requireLibrary();
        return C.dovecote_methods();
    }
}
