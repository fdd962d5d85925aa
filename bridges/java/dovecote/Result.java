package dovecote;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a run found. The number to quote is {@link #logMarginalLikelihood}.
 *
 * @param logEvidence log Z; NaN where it is not defined
 * @param logEvidenceError its standard error
 * @param digest a hash of the draws and estimates: equal digests mean equal results
 * @param summaryJson the text of summary.json, which holds the warnings and diagnostics
 * @param draws equally weighted draws, by column; draw i belongs to chain i mod chains
 * @param chains the number of chains
 */
public record Result(
        double logEvidence,
        double logEvidenceError,
        String digest,
        String summaryJson,
        Map<String, double[]> draws,
        int chains) {
    /** The number to compare models by; NaN where there is no evidence or no proper prior, as for a bare density. */
    public double logMarginalLikelihood() {
        return number("log_marginal_likelihood");
    }

    /** Its standard error. */
    public double logMarginalLikelihoodError() {
        return number("log_marginal_likelihood_error");
    }

    /** A field of the summary. Its own come before any that a parameter could share a name with. */
    private double number(String name) {
        Matcher field = Pattern.compile('"' + name + "\": *(?:null|([-+.0-9eE]+))").matcher(summaryJson);
        return field.find() && field.group(1) != null ? Double.parseDouble(field.group(1)) : Double.NaN;
    }
}
