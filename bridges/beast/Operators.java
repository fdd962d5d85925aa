import beast.base.evolution.operator.AdaptableOperatorSampler;
import beast.base.inference.Operator;
import beast.base.inference.OperatorSchedule;
import beast.base.inference.StateNode;
import beast.base.inference.operator.JointOperator;
import beast.base.util.Randomizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The operators of an analysis. A weight of 0 is how users fix a parameter or a tree, so such a one never runs. */
final class Operators {
    final OperatorSchedule schedule;

    /** Every operator that is written, with those inside others. Stored tunings follow this order. */
    final Set<Operator> all = new LinkedHashSet<>();

    /** Those that can run, by themselves or inside another. */
    final Set<Operator> running = new LinkedHashSet<>();

    /** Those that the schedule itself can choose. */
    final Set<Operator> scheduled = new LinkedHashSet<>();

    Operators(OperatorSchedule schedule) {
        this.schedule = schedule;
        double[] weights = weights(schedule);
        schedule.operators.forEach(operator -> all.addAll(Analysis.within(operator, Operator.class)));
        for (int i = 0; i < weights.length; i++) {
            Operator operator = schedule.operators.get(i);
            if (weights[i] > 0 && prune(operator)) {
                scheduled.add(operator);
                running.addAll(Analysis.within(operator, Operator.class));
            }
        }
        if (scheduled.isEmpty()) throw nothingMoves();
    }

    Operator choose() {
        Operator operator = schedule.selectOperator();
        while (!scheduled.contains(operator)) operator = schedule.selectOperator();
        // This one learns from the clock which of its operators to favour, so we choose evenly instead.
        while (operator instanceof AdaptableOperatorSampler) {
            List<Operator> choices = ((AdaptableOperatorSampler) operator).operatorsInput.get();
            operator = choices.get(Randomizer.nextInt(choices.size()));
        }
        return operator;
    }

    /** The nodes that have operators, but none that runs or so much as refers to them. */
    List<StateNode> fixed(List<StateNode> nodes) {
        List<StateNode> fixed = new ArrayList<>(nodes);
        fixed.removeIf(node -> all.stream().noneMatch(operator -> operator.listStateNodes().contains(node)));
        running.forEach(operator -> fixed.removeAll(Analysis.within(operator, StateNode.class)));
        return fixed;
    }

    /** The chance of each of the schedule's operators, those of its subschedules included. */
    private static double[] weights(OperatorSchedule schedule) {
        try {
            // Only the first choice works them out.
            schedule.selectOperator();
        } catch (IndexOutOfBoundsException noneToChoose) {
            throw nothingMoves();
        }
        if (Arrays.stream(schedule.getNormalizedWeights()).anyMatch(Double::isNaN)) throw nothingMoves();
        return schedule.getNormalizedWeights();
    }

    /**
     * Takes the operators of weight 0 out of every sampler within this one, and says whether it has anything left to
     * do. A joint operator runs all its parts, whatever their weights.
     */
    private static boolean prune(Operator operator) {
        if (operator instanceof AdaptableOperatorSampler) {
            List<Operator> choices = ((AdaptableOperatorSampler) operator).operatorsInput.get();
            if (choices.removeIf(choice -> !(choice.getWeight() > 0 && prune(choice)))) operator.initAndValidate();
            return !choices.isEmpty();
        }
        if (operator instanceof JointOperator) {
            List<Operator> parts = ((JointOperator) operator).operatorsInput.get();
            parts.removeIf(part -> !prune(part));
            return !parts.isEmpty();
        }
        return true;
    }

    private static IllegalArgumentException nothingMoves() {
        return new IllegalArgumentException(
                "It has no operator of a weight above 0, or one of its subschedules has none. Give one a weight.");
    }
}
