import beast.base.evolution.operator.AdaptableOperatorSampler;
import beast.base.evolution.tree.Tree;
import beast.base.inference.Distribution;
import beast.base.inference.Evaluator;
import beast.base.inference.Operator;
import beast.base.inference.OperatorSchedule;
import beast.base.inference.State;
import beast.base.util.Randomizer;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** Metropolis-Hastings steps by the analysis's own operators, at a temperature and with that temperature's tuning. */
final class Kernel {
    /** Operators change one value each and are mostly refused, so an exploration tries every value several times. */
    private static final int STEPS_PER_VALUE = 10, LEAST_STEPS = 100;

    /** Steps at beta 0 stand in for a fresh draw, and cost no likelihood. */
    private static final int PRIOR_FACTOR = 4;

    /** Of an operator's trials in a round, the first can change its scale a hundredfold, and the rest settle it. */
    private static final int TRIALS = 50, BOLD_TRIALS = 20;

    /** Bounds the tuning of an operator whose acceptance does not depend on it. */
    private static final double WIDEST_CHANGE = 1e6;

    private final Analysis analysis;
    private final Path path;
    private final State state;
    private final Operators operators;
    private final Map<Operator, Memory> memories = new IdentityHashMap<>();
    private final List<Operator> tuned = new ArrayList<>();
    private final double[] written;
    private final int steps;
    private double gain;

    /** One value for each operator that has a scale. */
    double[] tuning;

    Kernel(Analysis analysis, Path path) {
        this.analysis = analysis;
        this.path = path;
        state = analysis.state;
        operators = analysis.operators;
        OperatorSchedule coach = new OperatorSchedule() {
            @Override
            public double calcDelta(Operator operator, double logAlpha) {
                return gain * (Math.exp(Math.min(logAlpha, 0)) - operator.getTargetAcceptanceProbability());
            }
        };
        for (Operator operator : operators.all) {
            memories.put(operator, new Memory(operator));
            if (isTunable(operator)) tuned.add(operator);
            operator.setOperatorSchedule(coach);
        }
        written = tuned.stream().mapToDouble(Operator::getCoercableParameterValue).toArray();
        tuning = written.clone();
        int values = analysis.nodes.stream()
                .mapToInt(node -> node instanceof Tree ? ((Tree) node).getNodeCount() : node.getDimension()).sum();
        steps = Math.max(LEAST_STEPS, STEPS_PER_VALUE * values);
    }

    void explore(double beta) {
        memories.values().forEach(Memory::restore);
        for (int i = 0; i < tuning.length; i++) tuned.get(i).setCoercableParameterValue(tuning[i]);
        for (int left = beta == 0 ? PRIOR_FACTOR * steps : steps; left > 0; left--) step(operators.choose(), beta);
        if (beta == 0) path.refresh();
    }

    /** Lets each operator adjust its own scale, by the gains of Robbins and Monro. */
    void tune(double beta) {
        explore(beta);
        for (int trial = 1; trial <= TRIALS && operators.schedule.isAutoOptimise(); trial++) {
            gain = 1.0 / Math.max(1, trial - BOLD_TRIALS);
            for (Operator operator : tuned) {
                if (operators.running.contains(operator)) operator.optimize(step(operator, beta));
            }
        }
        for (int i = 0; i < tuning.length; i++) {
            double value = tuned.get(i).getCoercableParameterValue();
            if (value > written[i] / WIDEST_CHANGE && value < written[i] * WIDEST_CHANGE) tuning[i] = value;
        }
        path.refresh();
    }

    /** A slice operator is always accepted, which says nothing of its scale. */
    private static boolean isTunable(Operator operator) {
        return !(operator instanceof AdaptableOperatorSampler) && operator.getEvaluatorDistribution() == null
                && Double.isFinite(operator.getCoercableParameterValue());
    }

    /** Returns the log of the acceptance ratio. */
    private double step(Operator operator, double beta) {
        double reference = path.reference, tilt = path.tilt, before = path.at(beta);
        boolean slices = operator.getEvaluatorDistribution() != null;
        double logAlpha = Double.NEGATIVE_INFINITY, hastings = propose(operator, slices ? () -> trial(beta) : null);
        boolean isComputed = hastings > Double.NEGATIVE_INFINITY;
        if (isComputed) {
            if (operator.requiresStateInitialisation()) {
                state.storeCalculationNodes();
                state.checkCalculationNodesDirtiness();
            }
            path.update(beta);
            // A Gibbs step asks to be accepted whatever happens, and knows nothing of the temperature.
            boolean isUntempered = hastings == Double.POSITIVE_INFINITY && !slices && beta < 1
                    && analysis.likelihood.stream().anyMatch(Distribution::isDirtyCalculation);
            if (!isUntempered && path.at(beta) > Double.NEGATIVE_INFINITY) logAlpha = path.at(beta) - before + hastings;
        }
        if (logAlpha >= 0 || Randomizer.nextDouble() < Math.exp(logAlpha)) {
            state.acceptCalculationNodes();
        } else {
            state.restore();
            if (isComputed || !operator.requiresStateInitialisation()) state.restoreCalculationNodes();
            path.reference = reference;
            path.tilt = tilt;
        }
        state.setEverythingDirty(false);
        return logAlpha;
    }

    private double propose(Operator operator, Evaluator evaluator) {
        state.store(-1);
        double hastings = operator.proposal(evaluator);
        // One that learns as it proposes must forget at once, or it would not leave the density invariant.
        if (evaluator != null || operator.getClass().getName().contains("Adaptable")) {
            double scale = operator.getCoercableParameterValue();
            memories.get(operator).restore();
            operator.setCoercableParameterValue(scale);
        }
        return hastings;
    }

    /** The tempered density of a change that a slice operator is trying, which is then undone. */
    private double trial(double beta) {
        state.storeCalculationNodes();
        state.checkCalculationNodesDirtiness();
        path.update(beta);
        state.restore();
        state.restoreCalculationNodes();
        state.setEverythingDirty(false);
        state.store(-1);
        return path.at(beta);
    }
}
