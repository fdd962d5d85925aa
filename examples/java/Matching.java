import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * Record linkage: seven objects were measured twice, with noise, and the labels of the second list were lost. The
 * state is a permutation with a uniform prior, explored by swaps.
 *
 * <pre>
 * javac -d build bridges/java/DovecoteWorker.java examples/java/Matching.java
 * ./dovecote pt --worker "java -cp build Matching {seed}"
 * </pre>
 */
public final class Matching implements DovecoteWorker.Nestable, DovecoteWorker.Drawable {
    private static final double[] FIRST = {0.3, 1.1, 1.6, 2.8, 3.1, 4.4, 5.2};
    private static final double[] SECOND = {2.6, 5.5, 0.9, 3.5, 0.1, 4.1, 1.9};
    private static final double NOISE = 0.5;
    private static final int SIZE = FIRST.length;

    private final byte[] partner = new byte[SIZE];

    /** Each exploration seeds the next, so one number is the whole random state. */
    private long seed;

    Matching(long seed) {
        this.seed = seed;
        explore(0);
    }

    public static void main(String[] args) throws IOException {
        DovecoteWorker.serve(new Matching(Long.parseLong(args[0])));
    }

    @Override
    public double logReference() {
        double logCount = 0;
        for (int i = 2; i <= SIZE; i++) logCount += Math.log(i);
        return -logCount;
    }

    @Override
    public double logLikelihood() {
        double total = -SIZE * Math.log(NOISE * Math.sqrt(2 * Math.PI));
        for (int i = 0; i < SIZE; i++) {
            double residual = (SECOND[partner[i]] - FIRST[i]) / NOISE;
            total -= residual * residual / 2;
        }
        return total;
    }

    @Override
    public void explore(double beta) {
        if (beta == 0) shuffle();
        else metropolis(logLikelihood -> beta * logLikelihood);
    }

    @Override
    public void exploreAbove(double threshold) {
        metropolis(logLikelihood -> logLikelihood > threshold ? 0 : Double.NEGATIVE_INFINITY);
    }

    @Override
    public List<String> names() {
        return IntStream.rangeClosed(1, SIZE).mapToObj(i -> "partner." + i).toList();
    }

    @Override
    public double[] draw() {
        double[] draw = new double[SIZE];
        Arrays.setAll(draw, i -> partner[i] + 1);
        return draw;
    }

    @Override
    public byte[] save() {
        return ByteBuffer.allocate(SIZE + Long.BYTES).put(partner).putLong(seed).array();
    }

    @Override
    public void load(byte[] state) {
        seed = ByteBuffer.wrap(state).get(partner).getLong();
    }

    @Override
    public void reseed(long fresh) {
        seed = fresh;
    }

    private void shuffle() {
        SplittableRandom random = new SplittableRandom(seed);
        for (int i = 0; i < SIZE; i++) {
            partner[i] = (byte) i;
            swap(i, random.nextInt(i + 1));
        }
        seed = random.nextLong();
    }

    private void metropolis(DoubleUnaryOperator logWeight) {
        SplittableRandom random = new SplittableRandom(seed);
        double current = logWeight.applyAsDouble(logLikelihood());
        for (int step = 0; step < SIZE * SIZE; step++) {
            int i = random.nextInt(SIZE), j = random.nextInt(SIZE);
            swap(i, j);
            double proposed = logWeight.applyAsDouble(logLikelihood());
            if (Math.log(random.nextDouble()) < proposed - current) current = proposed;
            else swap(i, j);
        }
        seed = random.nextLong();
    }

    private void swap(int i, int j) {
        byte held = partner[i];
        partner[i] = partner[j];
        partner[j] = held;
    }
}
