import beast.base.core.BEASTInterface;
import beast.base.evolution.tree.Tree;
import beast.base.evolution.tree.TreeDistribution;
import beast.base.inference.Distribution;
import beast.base.inference.Operator;
import beast.base.inference.StateNode;
import beast.base.inference.distribution.Prior;
import beast.base.inference.parameter.RealParameter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;

/** A wide bell about the starting value of a parameter, or the height of a tree, whose prior is improper. */
final class Tether {
    /** In the logarithm: a start that is out by a factor of 100,000 costs 17 nats, which a ladder crosses easily. */
    private static final double WIDTH = 2;

    /** Far enough out for any prior's tail, and short of overflow. A tree's sums and products need more room. */
    private static final double NEAR = 1e150, FAR = 1e200, TREE_NEAR = 1e20, TREE_FAR = 1e30;

    /** The mass of a proper tail falls by more than this between the two; that of gamma(0.001) falls by 0.1. */
    private static final double LEAST_FALL = 1e-3;

    private final StateNode node;
    private final double[] start;
    private final boolean isPositive;

    private Tether(StateNode node, boolean isPositive) {
        this.node = node;
        this.isPositive = isPositive;
        start = values(node);
    }

    /** A prior is improper if its mass for each factor of ten does not fall on the way to zero or to infinity. */
    static List<Tether> needed(Analysis analysis) {
        List<Tether> tethers = new ArrayList<>();
        for (StateNode node : analysis.nodes) {
            List<Operator> movers = analysis.operators.scheduled.stream()
                    .filter(operator -> operator.listStateNodes().contains(node)).collect(Collectors.toList());
            // A node that nothing moves needs no prior. Exchanges keep a sum, which bounds its parts.
            if (movers.stream().allMatch(operator -> operator.getClass().getName().contains("DeltaExchange"))) continue;
            if (node instanceof Tree && isFlat(scale -> mass(analysis, (Tree) node, scale), TREE_NEAR, TREE_FAR)) {
                tethers.add(new Tether(node, true));
            } else if (node instanceof RealParameter) {
                DoubleUnaryOperator mass = scale -> mass(analysis, (RealParameter) node, scale);
                boolean isFreeBelow = isFlat(mass, -NEAR, -FAR) && !movers.stream().allMatch(Tether::keepsSign);
                if (isFreeBelow || isFlat(mass, NEAR, FAR) || isFlat(mass, 1 / NEAR, 1 / FAR)) {
                    tethers.add(new Tether(node, !isFreeBelow && Arrays.stream(values(node)).allMatch(x -> x > 0)));
                }
            }
        }
        return tethers;
    }

    double logPull() {
        double[] now = values(node);
        double sum = 0;
        for (int i = 0; i < now.length; i++) {
            double from = start[Math.min(i, start.length - 1)];
            double distance = isPositive ? Math.log(now[i] / from) : (now[i] - from) / Math.max(1, Math.abs(from));
            sum -= distance * distance / (2 * WIDTH * WIDTH);
        }
        return Double.isNaN(sum) ? Double.NEGATIVE_INFINITY : sum;
    }

    @Override
    public String toString() {
        return node.getID() != null ? node.getID() : "an unnamed " + node.getClass().getSimpleName();
    }

    private static double[] values(StateNode node) {
        return node instanceof Tree ? new double[] {((Tree) node).getRoot().getHeight()} : node.getDoubleValues();
    }

    private static boolean keepsSign(Operator operator) {
        return operator.getClass().getName().matches(".*(Scale|UpDown).*");
    }

    private static boolean isFlat(DoubleUnaryOperator logMass, double near, double far) {
        double beyond = logMass.applyAsDouble(far);
        return beyond > Double.NEGATIVE_INFINITY && beyond > logMass.applyAsDouble(near) - LEAST_FALL;
    }

    private static double mass(Analysis analysis, Tree tree, double scale) {
        return probe(analysis, tree, analysis.prior, () -> tree.scale(scale)) + tree.getInternalNodeCount() * Math.log(
                scale);
    }

    private static double mass(Analysis analysis, RealParameter parameter, double scale) {
        double[] moved = Arrays.stream(values(parameter)).map(x -> (x == 0 ? 1 : Math.abs(x)) * scale).toArray();
        if (Arrays.stream(moved).anyMatch(x -> x < parameter.getLower() || x > parameter.getUpper())) {
            return Double.NEGATIVE_INFINITY;
        }
        List<Distribution> own =
                analysis.prior.stream().filter(term -> isOf(term, parameter)).collect(Collectors.toList());
        return moved.length * Math.log(Math.abs(scale)) + probe(analysis, parameter, own, () -> {
            for (int i = 0; i < moved.length; i++) parameter.setValue(i, moved[i]);
        });
    }

    /**
     * Whether a term is a density of the parameter, and not only conditional on it: given its tree, a birth rate looks
     * well confined even with no prior at all. A species tree's prior is also the density of its population sizes.
     */
    private static boolean isOf(Distribution term, RealParameter parameter) {
        if (term instanceof Prior) {
            Object x = ((Prior) term).m_x.get();
            return x instanceof BEASTInterface
                    && Analysis.within((BEASTInterface) x, StateNode.class).contains(parameter);
        }
        return term.listInputs().stream().anyMatch(input -> input.get() == parameter
                && (!(term instanceof TreeDistribution) || input.getName().endsWith("PopSize")));
    }

    private static double probe(Analysis analysis, StateNode node, List<Distribution> terms, Runnable change) {
        byte[] saved = States.save(List.of(node));
        try {
            analysis.state.store(-1);
            change.run();
            return analysis.afresh(List.of(terms))[0];
        } catch (RuntimeException outOfRange) {
            return Double.NEGATIVE_INFINITY;
        } finally {
            analysis.state.store(-1);
            States.load(List.of(node), saved);
        }
    }
}
