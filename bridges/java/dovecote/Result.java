package dovecote;

import java.util.Map;

/**
 * What a run found.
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
        int chains) {}
