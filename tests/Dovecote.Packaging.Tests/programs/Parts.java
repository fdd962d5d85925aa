import dovecote.Dovecote;
import dovecote.Model;
import dovecote.Replica;
import dovecote.Result;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Takes the Java bridge through gradients, batches and replicas. Each model has a known evidence. */
public final class Parts {
    /** A uniform number with a likelihood of exp(-3 x), whose moves propose from the reference. */
    private static final class Share implements Replica.Drawable, Replica.Nestable {
        private double x = 0.5;

        @Override public double logDensity(double beta) { return -3 * beta * x; }
        @Override public double[] draw() { return new double[] {x}; }
        @Override public byte[] save() { return ByteBuffer.allocate(8).putDouble(x).array(); }
        @Override public void load(byte[] state) { x = ByteBuffer.wrap(state).getDouble(); }

        @Override
        public void explore(double beta, long seed) {
            SplittableRandom random = new SplittableRandom(seed);
            double next = random.nextDouble();
            if (Math.log(random.nextDouble()) < 3 * beta * (x - next)) x = next;
        }

        @Override
        public void exploreAbove(double threshold, long seed) {
            x = new SplittableRandom(seed).nextDouble() * Math.min(1, -threshold / 3);
        }
    }

    private static void require(boolean holds, Object what) {
        if (!holds) throw new AssertionError(what);
    }

    private static Result near(double exact, Result result) {
        require(Math.abs(result.logEvidence() - exact) < 4 * result.logEvidenceError() + 1e-3, result.summaryJson());
        return result;
    }

    public static void main(String[] args) {
        var priors = List.of(new Model.Prior("a", "normal(0, 1)"));
        Model plain = new Model.WithPriors(priors, x -> -x[0] * x[0] / 2);
        double half = -Math.log(2) / 2;
        near(half, Dovecote.pt(plain.withGradient(x -> new double[] {-x[0]}), Map.of("explorer", "nuts", "rounds", 8)));

        AtomicInteger largest = new AtomicInteger();
        Model batched = plain.withBatch(rows -> {
            largest.accumulateAndGet(rows.length, Math::max);
            return Arrays.stream(rows).mapToDouble(x -> -x[0] * x[0] / 2).toArray();
        });
        String digest = near(half, Dovecote.importance(batched, Map.of())).digest();
        require(largest.get() > 10 && digest.equals(Dovecote.importance(plain, Map.of()).digest()), largest);

        var draws = Dovecote.importance(plain.withDerived(List.of("twice"), x -> new double[] {2 * x[0]}), Map.of())
                .draws();
        require(draws.get("twice")[7] == 2 * draws.get("a")[7], "derived");

        Model byDensity = new Model.WithLogPrior(
                List.of("a"),
                x -> -x[0] * x[0] / 2 - Math.log(2 * Math.PI) / 2,
                seed -> new double[] {new SplittableRandom(seed).nextGaussian()},
                x -> -x[0] * x[0] / 2);
        Model sloped = byDensity.withGradient(x -> new double[] {-x[0]}).withPriorGradient(x -> new double[] {-x[0]});
        near(half, Dovecote.pt(sloped, Map.of("explorer", "nuts", "rounds", 8)));

        Model mixed = new Model.Density(List.of("n", "angle", "turn"), x -> -Math.abs(x[0]) * Math.log(2));
        mixed = mixed.withIntegers("n").withPeriodic("angle", 0, 2).withPeriodic("turn", 1, 6).withInitial(0, 1, 2);
        near(Math.log(3 * 2 * 5), Dovecote.run(mixed, Map.of()));

        Map<String, Object> brief = Map.of("live", 50, "search", 0);
        digest = Dovecote.nested(mixed.withParameterCosts(1, 100, 1), brief).digest();
        require(!digest.equals(Dovecote.nested(mixed, brief).digest()), "costs");

        Model replicas = new Model.Replicas(List.of("x"), (index, seed) -> new Share());
        double exact = Math.log((1 - Math.exp(-3)) / 3);
        digest = near(exact, Dovecote.pt(replicas, Map.of())).digest();
        require(digest.equals(Dovecote.pt(replicas, Map.of("threads", 2)).digest()), "threads");
        require(near(exact, Dovecote.nested(replicas, Map.of("live", 100))).draws().containsKey("x"), "draws");
        digest = near(exact, Dovecote.smc(replicas, Map.of("particles", 128, "threads", 1))).digest();
        require(digest.equals(Dovecote.smc(replicas, Map.of("particles", 128, "threads", 2)).digest()), "smc");
        System.out.println("all hold");
    }
}
