import beast.base.core.BEASTInterface;
import beast.base.evolution.alignment.Alignment;
import beast.base.evolution.likelihood.GenericTreeLikelihood;
import beast.base.inference.CompoundDistribution;
import beast.base.inference.Distribution;
import beast.base.inference.MCMC;
import beast.base.inference.State;
import beast.base.inference.StateNode;
import beast.base.parser.XMLParser;
import beast.pkgmgmt.BEASTClassLoader;
import beast.pkgmgmt.PackageManager;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.xml.sax.SAXParseException;

/** An analysis as BEAST reads it, in its starting state, with its terms sorted into prior and likelihood. */
final class Analysis {
    final MCMC mcmc;
    final State state;
    final Distribution posterior;
    final Operators operators;
    final List<Distribution> prior = new ArrayList<>(), likelihood = new ArrayList<>();

    /** The state's nodes, in an order that is the same in every process, as BEAST's own need not be. */
    final List<StateNode> nodes;

    Analysis(File file) throws Exception {
        Object run = new XMLParser().parseFile(file);
        if (!(run instanceof MCMC)) {
            throw new IllegalArgumentException(
                    "It runs a " + run.getClass().getSimpleName() + " and not an MCMC, so it has no posterior.");
        }
        mcmc = (MCMC) run;
        state = (State) Memory.get(Memory.field(MCMC.class, "state"), mcmc);
        posterior = mcmc.posteriorInput.get();
        if (posterior.isStochastic()) {
            throw new IllegalArgumentException("Its likelihood is a random estimate, which cannot be tempered.");
        }
        sort(posterior, false);
        nodes = within(mcmc, StateNode.class);
        nodes.retainAll(state.stateNodeInput.get());
        initialise();
        operators = new Operators(mcmc.operatorScheduleInput.get());
    }

    static void loadPackages(String versionFile) throws IOException {
        BEASTClassLoader.addServices(versionFile);
        PackageManager.loadExternalJars();
    }

    static String explain(Throwable error) {
        if (error instanceof SAXParseException) {
            return "It is not valid XML, on line " + ((SAXParseException) error)
                    .getLineNumber() + ": " + error.getMessage();
        }
        return error.getMessage() == null || error instanceof LinkageError
                ? error.toString()
                : error.getMessage().strip();
    }

    /** The objects of a type among an object's inputs, theirs, and so on. */
    static <T> List<T> within(BEASTInterface root, Class<T> type) {
        Set<BEASTInterface> seen = new LinkedHashSet<>();
        visit(root, seen);
        List<T> found = new ArrayList<>();
        seen.stream().filter(type::isInstance).map(type::cast).forEach(found::add);
        return found;
    }

    /** The sum of some terms, of which only those that a change has reached are computed again. */
    static double sum(Collection<Distribution> terms) {
        double sum = 0;
        for (Distribution term : terms) {
            sum += term.isDirtyCalculation() ? term.calculateLogP() : term.getCurrentLogP();
            if (!Double.isFinite(sum)) return Double.NEGATIVE_INFINITY;
        }
        return sum;
    }

    /** As {@link #sum}, with everything computed afresh. */
    double[] afresh(List<List<Distribution>> groups) {
        state.store(-1);
        state.setEverythingDirty(true);
        state.checkCalculationNodesDirtiness();
        try {
            return groups.stream()
                    .mapToDouble(
                            terms -> terms.stream().mapToDouble(Distribution::calculateLogP).reduce(0, Double::sum))
                    .map(sum -> Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY)
                    .toArray();
        } finally {
            state.setEverythingDirty(false);
            state.acceptCalculationNodes();
        }
    }

    private static void visit(BEASTInterface object, Set<BEASTInterface> seen) {
        if (seen.add(object)) object.listActiveBEASTObjects().forEach(input -> visit(input, seen));
    }

    /** BEAUti gathers the likelihood under that name. In other files it is the terms that read an alignment. */
    private void sort(Distribution term, boolean isNamed) {
        boolean isLikelihood = isNamed || "likelihood".equals(term.getID());
        if (term.getClass() == CompoundDistribution.class) {
            CompoundDistribution group = (CompoundDistribution) term;
            if (!group.ignoreInput.get()) group.pDistributions.get().forEach(part -> sort(part, isLikelihood));
        } else {
            boolean readsData = term instanceof GenericTreeLikelihood
                    || term.listActiveBEASTObjects().stream().anyMatch(Alignment.class::isInstance);
            (isLikelihood || readsData ? likelihood : prior).add(term);
        }
    }

    private void initialise() {
        state.initAndValidate();
        state.setEverythingDirty(true);
        for (int attempt = 0; attempt < Math.max(1, mcmc.numInitializationAttempts.get()); attempt++) {
            mcmc.initialisersInput.get().forEach(initialiser -> initialiser.initStateNodes());
            if (Double.isFinite(state.robustlyCalcPosterior(posterior))) {
                state.storeCalculationNodes();
                return;
            }
        }
        List<String> terms = new ArrayList<>();
        for (List<Distribution> side : List.of(prior, likelihood)) {
            side.stream().filter(term -> Double.isInfinite(term.getCurrentLogP())).forEach(
                    term -> terms.add(term.getID()));
        }
        throw new IllegalArgumentException(
                "Its starting state is impossible under " + terms + ". Change the starting values.");
    }
}
