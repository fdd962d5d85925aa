import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/**
 * Serves a sampler or a density to Dovecote over standard streams. Java 11 or later, no dependencies: copy this file
 * into a project. Each optional interface that a class implements is announced. The protocol is in docs/protocol.md.
 */
public final class DovecoteWorker {
    /** A Markov chain on a path of distributions from a reference (beta 0) to the target (beta 1). */
    public interface Sampler {
        /** Moves the state, leaving the density at beta invariant. At 0, draws afresh from the reference. */
        void explore(double beta);

        /** The log density of the current state at beta. */
        double logPotential(double beta);

        /** False if explore(0) only takes steps that leave the reference invariant. */
        default boolean drawsFromReference() {
            return true;
        }

        /** Why log Z is not defined, such as an improper prior; null if it is. */
        default String whyNoEvidence() {
            return null;
        }
    }

    /** The path is logReference + beta * logLikelihood, so a scan takes one request. */
    public interface Linear extends Sampler {
        double logReference();

        double logLikelihood();

        @Override
        default double logPotential(double beta) {
            return logReference() + (beta == 0 ? 0 : beta * logLikelihood());
        }
    }

    /** Puts samples in the results. */
    public interface Drawable extends Sampler {
        List<String> names();

        double[] draw();
    }

    /** Allows checkpoints. The state includes that of the random generator. */
    public interface Saveable extends Sampler {
        byte[] save();

        void load(byte[] state);
    }

    /** Allows nested sampling. */
    public interface Nestable extends Linear, Saveable {
        /** Moves the state, leaving invariant the reference restricted to logLikelihood() > threshold. */
        void exploreAbove(double threshold);

        /** Restarts the random generator, so that copies of one state go separate ways. */
        void reseed(long seed);
    }

    /**
     * Lets a few processes serve all the replicas, by loading each one's state in turn. Every process must start in
     * the same state, and nothing but the loaded state may decide what it does next.
     */
    public interface Shared extends Linear, Saveable {
        /** Restarts the random generator, so that copies of one state go separate ways. */
        void reseed(long seed);
    }

    /** Has tuning, such as step sizes, that belongs to a temperature and not to a state. It is not saved. */
    public interface Tunable extends Linear {
        double[] tuning();

        void useTuning(double[] tuning);

        /** Improves the tuning by trial moves at beta. They need not leave anything invariant. */
        void tune(double beta);
    }

    /** Writes files in the run's folder, with some text in each for every draw. */
    public interface Recording extends Sampler {
        List<Log> files();

        /** The present state's text for each file. Draws are numbered from 0. */
        List<String> record(long number);
    }

    /** A file's name, and what stands before its first record and after its last. */
    public static final class Log {
        public final String name, head, foot;

        public Log(String name, String head, String foot) {
            this.name = name;
            this.head = head;
            this.foot = foot;
        }
    }

    /** A model that Dovecote's own kernels explore. */
    public interface Density {
        /** One name for each parameter. */
        List<String> names();

        /** One prior for each parameter, such as "normal(0, 1)"; or none. */
        default List<String> priors() {
            return List.of();
        }

        /** The log-likelihood if there are priors, and else the log density. */
        double value(double[] x);
    }

    /** Allows gradient kernels. */
    public interface Differentiable extends Density {
        double[] gradient(double[] x);
    }

    private interface Answer {
        String to(String command, String argument);
    }

    private DovecoteWorker() {}

    /** Answers requests until standard input ends. System.out goes to standard error from now on. */
    public static void serve(Sampler sampler) throws IOException {
        List<String> capabilities = new ArrayList<>();
        if (sampler instanceof Linear) capabilities.add("linear");
        List<String> names = sampler instanceof Drawable ? ((Drawable) sampler).names() : List.of();
        if (!names.isEmpty()) capabilities.add("draw");
        if (sampler instanceof Saveable) capabilities.add("save");
        if (sampler instanceof Nestable) capabilities.add("threshold");
        if (sampler instanceof Shared) capabilities.add("shared");
        if (!sampler.drawsFromReference()) capabilities.add("mcmc_reference");
        String rest = sampler.whyNoEvidence() == null ? "" : ",\"no_evidence\":" + json(sampler.whyNoEvidence());
        if (sampler instanceof Tunable) rest += ",\"tuning\":[" + format(((Tunable) sampler).tuning()) + "]";
        if (sampler instanceof Recording) {
            rest += ((Recording) sampler).files().stream()
                    .map(log -> json(List.of(log.name, log.head, log.foot)))
                    .collect(Collectors.joining(",", ",\"files\":[", "]"));
        }
        converse(capabilities, names, rest, (command, argument) -> answer(sampler, command, argument));
    }

    /** Reports why the worker cannot start, and ends it. */
    public static void fail(String message) throws IOException {
        send(new FileOutputStream(FileDescriptor.out), "dovecote_error", json(message));
        System.exit(1);
    }

    /** Answers requests until standard input ends. System.out goes to standard error from now on. */
    public static void serve(Density density) throws IOException {
        List<String> capabilities = new ArrayList<>(List.of("batch"));
        capabilities.add(density.priors().isEmpty() ? "log_density" : "log_likelihood");
        if (density instanceof Differentiable) capabilities.add("gradient");
        String rest = ",\"dimension\":" + density.names().size() + ",\"priors\":" + json(density.priors());
        converse(capabilities, density.names(), rest, (command, argument) -> evaluate(density, command, argument));
    }

    private static String answer(Sampler sampler, String command, String argument) {
        switch (command) {
            case "log_potential":
                return format(sampler.logPotential(Double.parseDouble(argument)));
            case "draw":
                return format(((Drawable) sampler).draw());
            case "save":
                return Base64.getEncoder().encodeToString(((Saveable) sampler).save());
            case "reseed":
                if (sampler instanceof Shared) ((Shared) sampler).reseed(Long.parseLong(argument));
                else ((Nestable) sampler).reseed(Long.parseLong(argument));
                return "";
            case "call_sampler!":
                sampler.explore(beta(sampler, argument));
                return path(sampler);
            case "tune!":
                ((Tunable) sampler).tune(beta(sampler, argument));
                return path(sampler) + "," + format(((Tunable) sampler).tuning());
            case "record":
                return ((Recording) sampler).record(Long.parseLong(argument)).stream()
                        .map(text -> Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8)))
                        .collect(Collectors.joining(","));
            case "explore_above!":
                ((Nestable) sampler).exploreAbove(Double.parseDouble(argument));
                return path(sampler);
            case "load":
                ((Saveable) sampler).load(Base64.getDecoder().decode(argument));
                return path(sampler);
            default:
                throw new IllegalArgumentException("Unknown command " + command);
        }
    }

    /** Any tuning follows the beta. */
    private static double beta(Sampler sampler, String argument) {
        double[] numbers = parse(argument);
        if (numbers.length > 1) ((Tunable) sampler).useTuning(Arrays.copyOfRange(numbers, 1, numbers.length));
        return numbers[0];
    }

    private static double[] parse(String numbers) {
        return Arrays.stream(numbers.split(",")).mapToDouble(Double::parseDouble).toArray();
    }

    private static String path(Sampler sampler) {
        if (!(sampler instanceof Linear)) return "";
        return format(((Linear) sampler).logReference(), ((Linear) sampler).logLikelihood());
    }

    private static String evaluate(Density density, String command, String argument) {
        if (command.equals("call_sampler!")) return "";
        StringJoiner results = new StringJoiner(",");
        for (String row : argument.split(";")) {
            double[] x = parse(row);
            results.add(format(density.value(x.clone())));
            if (command.equals("gradient")) results.add(format(((Differentiable) density).gradient(x)));
        }
        return results.toString();
    }

    private static void converse(List<String> capabilities, List<String> names, String rest, Answer answer)
            throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.US_ASCII));
        OutputStream responses = new FileOutputStream(FileDescriptor.out);
        System.out.flush();
        System.setOut(System.err);
        String announcement = "\"capabilities\":" + json(capabilities) + ",\"names\":" + json(names) + rest;
        send(responses, "dovecote_worker", "{\"protocol\":1," + announcement + "}");
        for (String line; (line = requests.readLine()) != null; ) {
            try {
                int open = line.indexOf('('), close = line.lastIndexOf(')');
                send(responses, "response", answer.to(line.substring(0, open), line.substring(open + 1, close)));
            } catch (RuntimeException error) {
                StringWriter trace = new StringWriter();
                error.printStackTrace(new PrintWriter(trace));
                send(responses, "dovecote_error", json(trace.toString()));
            }
        }
    }

    private static void send(OutputStream responses, String name, String content) throws IOException {
        responses.write((name + "(" + content + ")\n").getBytes(StandardCharsets.UTF_8));
    }

    private static String format(double... numbers) {
        StringJoiner text = new StringJoiner(",");
        for (double number : numbers) text.add(Double.toString(number));
        return text.toString();
    }

    private static String json(List<String> texts) {
        return texts.stream().map(DovecoteWorker::json).collect(Collectors.joining(",", "[", "]"));
    }

    private static String json(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            quoted.append(c < ' ' || c == '"' || c == '\\' ? String.format("\\u%04x", (int) c) : String.valueOf(c));
        }
        return quoted.append('"').toString();
    }
}
