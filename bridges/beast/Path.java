import beast.base.evolution.likelihood.TreeLikelihood;
import java.lang.reflect.Field;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The path from the prior to the posterior, and its two terms at the present state. Where the prior is improper, a
 * chain at beta 0 would run off to infinity. The reference then has tethers, which the tilt takes away again, so that
 * the posterior is as it was written.
 */
final class Path {
    private static final Field SCALE = Memory.field(TreeLikelihood.class, "m_fScale");

    private final Analysis analysis;
    private final List<Tether> tethers;
    private final List<TreeLikelihood> scaled;
    double reference, tilt;

    Path(Analysis analysis) {
        this.analysis = analysis;
        tethers = Tether.needed(analysis);
        scaled = Analysis.within(analysis.posterior, TreeLikelihood.class);
        refresh();
    }

    String whyNoEvidence() {
        if (tethers.isEmpty()) return null;
        return "The prior is improper in " + tethers.stream().map(Tether::toString).collect(Collectors.joining(", "))
                + ", so log Z is not defined and is withheld. The draws are not affected. "
                + "For a marginal likelihood, give each a proper prior or finite bounds.";
    }

    /** Computes both terms from the state alone. */
    void refresh() {
        // After an underflow a likelihood keeps scaling its sums, which would change the last digits of later states.
        for (TreeLikelihood term : scaled) {
            Memory.set(SCALE, term, 1.0);
            if (term.getLikelihoodCore() != null) term.getLikelihoodCore().setUseScaling(1);
        }
        double[] sums = analysis.afresh(List.of(analysis.prior, analysis.likelihood));
        double pull = pull();
        reference = sums[0] + pull;
        tilt = sums[1] - pull;
    }

    /** Follows a change. At beta 0 the likelihood is left out, and {@link #refresh} must come before it is used. */
    void update(double beta) {
        double prior = Analysis.sum(analysis.prior), pull = pull();
        reference = prior + pull;
        if (beta > 0 && reference > Double.NEGATIVE_INFINITY) tilt = Analysis.sum(analysis.likelihood) - pull;
    }

    double at(double beta) {
        return beta == 0 ? reference : reference + beta * tilt;
    }

    private double pull() {
        double sum = 0;
        for (Tether tether : tethers) sum += tether.logPull();
        return sum;
    }
}
