import beast.base.inference.StateNode;
import beast.base.util.MersenneTwisterFast;
import beast.base.util.Randomizer;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** Serves a BEAST 2 analysis to Dovecote. Arguments: VERSION_FILE ANALYSIS SEED. */
public final class BeastWorker implements DovecoteWorker.Shared, DovecoteWorker.Tunable, DovecoteWorker.Recording,
        DovecoteWorker.Drawable {
    private final Analysis analysis;
    private final Path path;
    private final Kernel kernel;
    private final Logs logs;
    private final List<StateNode> fixed;
    private final byte[] fixedValues;
    private final long runSeed;
    private long seed;

    private BeastWorker(File file, long seed) throws Exception {
        this.seed = runSeed = seed;
        restartGenerator();
        analysis = new Analysis(file);
        fixed = analysis.operators.fixed(analysis.nodes);
        fixedValues = States.save(fixed);
        path = new Path(analysis);
        kernel = new Kernel(analysis, path);
        logs = new Logs(analysis, file.getName().replaceFirst("\\.[^.]*$", ""));
    }

    public static void main(String[] arguments) throws IOException {
        // BEAST prints its citations and much else.
        System.setOut(System.err);
        BeastWorker worker;
        try {
            Analysis.loadPackages(arguments[0]);
            worker = new BeastWorker(new File(arguments[1]), Long.parseLong(arguments[2]));
        } catch (Exception | LinkageError error) {
            error.printStackTrace();
            DovecoteWorker.fail(Analysis.explain(error));
            return;
        }
        DovecoteWorker.serve(worker);
        // A package may have left threads running.
        System.exit(0);
    }

    @Override public boolean drawsFromReference() { return false; }
    @Override public String whyNoEvidence() { return path.whyNoEvidence(); }
    @Override public double logReference() { return path.reference; }
    @Override public double logLikelihood() { return path.tilt; }
    @Override public double[] tuning() { return kernel.tuning.clone(); }
    @Override public void useTuning(double[] tuning) { kernel.tuning = tuning; }
    @Override public void reseed(long seed) { this.seed = seed; }
    @Override public List<String> names() { return logs.names(); }
    @Override public double[] draw() { return logs.draw(); }
    @Override public List<DovecoteWorker.Log> files() { return logs.files(); }
    @Override public List<String> record(long number) { return logs.record(number); }

    @Override
    public void explore(double beta) {
        restartGenerator();
        kernel.explore(beta);
    }

    @Override
    public void tune(double beta) {
        restartGenerator();
        kernel.tune(beta);
    }

    @Override
    public byte[] save() {
        byte[] nodes = States.save(analysis.nodes);
        return ByteBuffer.allocate(nodes.length + Long.BYTES).put(nodes).putLong(seed).array();
    }

    @Override
    public void load(byte[] state) {
        seed = ByteBuffer.wrap(state).getLong(state.length - Long.BYTES);
        analysis.state.store(-1);
        States.load(analysis.nodes, state);
        // The stored run of an older release may have moved these.
        States.load(fixed, fixedValues);
        path.refresh();
    }

    /**
     * Starts BEAST's one generator from our seed, and moves the seed on. BEAST's own seeding uses 32 bits and a
     * congruential generator, whose first numbers are too poor for a restart at every scan, so we fill its words.
     */
    private void restartGenerator() {
        SplittableRandom random = new SplittableRandom(seed);
        seed = random.nextLong();
        // This is what $(seed) stands for in the names of files. BEAST refuses 0.
        Randomizer.setSeed(runSeed == 0 ? 1 : runSeed);
        int[] words =
                (int[]) Memory.get(Memory.field(MersenneTwisterFast.class, "mt"), MersenneTwisterFast.DEFAULT_INSTANCE);
        Arrays.setAll(words, i -> random.nextInt());
    }
}
