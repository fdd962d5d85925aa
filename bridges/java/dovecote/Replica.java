package dovecote;

/**
 * A state of any kind, such as a tree, with its own way of exploring. Take all randomness from the seeds, and the
 * result is the same on any number of threads and after a resume.
 */
public interface Replica {
    /** The unnormalised log density of the current state, from the reference (0) to the target (1). */
    double logDensity(double beta);

    /** Moves the state, leaving the density at beta invariant. At 0, draws from the reference. */
    void explore(double beta, long seed);

    /** Makes replicas of one class, each in a state of positive density. One more is made to learn that class. */
    interface Factory {
        Replica create(int index, long seed);
    }

    /** Puts samples in the results. */
    interface Drawable extends Replica {
        double[] draw();
    }

    /** Allows checkpoints. */
    interface Saveable extends Replica {
        byte[] save();

        void load(byte[] state);
    }

    /** Allows nested sampling. */
    interface Nestable extends Saveable {
        /** Leaves invariant the reference, restricted to logDensity(1) - logDensity(0) above the threshold. */
        void exploreAbove(double threshold, long seed);
    }
}
