import beast.base.core.BEASTObject;
import beast.base.core.Loggable;
import beast.base.inference.Logger;
import beast.base.inference.util.ESS;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** What the analysis's loggers would write, as the lines of their files and as the numbers of a draw. */
final class Logs {
    private final Analysis analysis;
    private final Map<String, Logger> loggers = new LinkedHashMap<>();
    private final List<DovecoteWorker.Log> files = new ArrayList<>();

    /** For each column of a draw, its file and its place on a line of that file. */
    private final Map<String, int[]> columns = new LinkedHashMap<>();

    /** A logger that writes to the screen gets a file only if no other of its kind has one. */
    Logs(Analysis analysis, String stem) {
        this.analysis = analysis;
        List<Logger> all = analysis.mcmc.loggersInput.get();
        for (Logger logger : all) {
            if (!logger.isLoggingToStdout()) add(fileName(logger), logger);
        }
        for (Logger logger : all) {
            if (loggers.values().stream().noneMatch(other -> other.mode == logger.mode)) {
                add(stem + (logger.mode == Logger.LOGMODE.tree ? ".trees" : ".log"), logger);
            }
        }
        List<String> lines = record(0);
        for (int file = 0; file < files.size(); file++) {
            if (files.get(file).head.startsWith("Sample\t")) addColumns(file, lines.get(file).strip().split("\t"));
        }
    }

    List<DovecoteWorker.Log> files() {
        return files;
    }

    List<String> names() {
        return new ArrayList<>(columns.keySet());
    }

    double[] draw() {
        List<String[]> cells = record(0).stream().map(line -> line.strip().split("\t")).collect(Collectors.toList());
        return columns.values().stream().mapToDouble(place -> number(cells.get(place[0]), place[1])).toArray();
    }

    List<String> record(long number) {
        // Groups of terms, which are logged too, have not been summed.
        analysis.state.robustlyCalcPosterior(analysis.posterior);
        return loggers.values().stream()
                .map(logger -> lead(logger, number + "\t") + text(logger, (item, out) -> item.log(number, out)) + "\n")
                .collect(Collectors.toList());
    }

    private static String fileName(Logger logger) {
        String id = logger.loggersInput.get().get(0).getID();
        String tree = id != null && id.contains(".t:") ? id.substring(id.indexOf(".t:") + 3) : "tree";
        return new File(logger.fileNameInput.get().replace("$(tree)", tree)).getName();
    }

    private static String lead(Logger logger, String text) {
        return logger.mode == Logger.LOGMODE.compound ? text : "";
    }

    /** A running ESS is of one process's lines, which are any replicas'. */
    private static String text(Logger logger, BiConsumer<Loggable, PrintStream> write) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        PrintStream out = new PrintStream(bytes, true, StandardCharsets.UTF_8);
        for (BEASTObject item : logger.loggersInput.get()) {
            if (!(item instanceof ESS)) write.accept((Loggable) item, out);
        }
        return bytes.toString(StandardCharsets.UTF_8).strip();
    }

    private static double number(String[] cells, int place) {
        try {
            return place < cells.length ? Double.parseDouble(cells[place]) : Double.NaN;
        } catch (NumberFormatException text) {
            return Double.NaN;
        }
    }

    private void add(String wanted, Logger logger) {
        String name = loggers.containsKey(wanted) ? (loggers.size() + 1) + "." + wanted : wanted;
        String head = lead(logger, "Sample\t") + text(logger, Loggable::init);
        boolean isTree = logger.mode == Logger.LOGMODE.tree;
        loggers.put(name, logger);
        files.add(new DovecoteWorker.Log(
                name,
                (logger.sanitiseHeadersInput.get() ? logger.sanitiseHeader(head) : head) + "\n",
                isTree ? text(logger, Loggable::close) + "\n" : ""));
    }

    private void addColumns(int file, String[] cells) {
        String[] names = files.get(file).head.strip().split("\t");
        for (int place = 1; place < names.length; place++) {
            if (!Double.isNaN(number(cells, place)) && !names[place].isBlank()) {
                columns.putIfAbsent(names[place], new int[] {file, place});
            }
        }
    }
}
