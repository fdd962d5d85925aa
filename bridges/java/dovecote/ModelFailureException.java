package dovecote;

/** A model threw, or gave NaN or +inf. The message names the point, and the cause is what the model threw. */
public final class ModelFailureException extends RuntimeException {
    private static final long serialVersionUID = 1;

    ModelFailureException(String message, Throwable cause) {
        super(message, cause);
    }
}
