package dovecote;

import static dovecote.LibDovecote.C;

import java.util.Map;

/**
 * Dovecote's samplers, through libdovecote and JNA. Options have the names that dovecote.h lists.
 *
 * <p>A bad model or option throws IllegalArgumentException, and a failing model {@link ModelFailureException}.
 * Interrupting the calling thread ends the run, after a checkpoint, with CancellationException.
 */
public final class Dovecote {
    private Dovecote() {}

    /** Parallel tempering: draws from every mode, and the evidence. */
    public static Result pt(Model model, Map<String, ?> options) {
        return new Run().execute(C::dovecote_pt, model, options);
    }

    /** Nested sampling: the evidence, and draws from every mode. */
    public static Result nested(Model model, Map<String, ?> options) {
        return new Run().execute(C::dovecote_nested, model, options);
    }

    /** Plain MCMC: draws, but no evidence. */
    public static Result mcmc(Model model, Map<String, ?> options) {
        return new Run().execute(C::dovecote_mcmc, model, options);
    }
}
