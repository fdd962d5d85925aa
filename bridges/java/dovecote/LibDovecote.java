package dovecote;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import com.sun.jna.Structure;
import com.sun.jna.ptr.PointerByReference;
import java.util.Map;

/** The declarations of dovecote.h that this bridge uses. */
interface LibDovecote extends Library {
    int ABI_VERSION = 3, INVALID = 2, MODEL_FAILED = 3, CANCELLED = 130, THREAD_SAFE = 1, BATCHED = 2, INTEGER = 1;

    LibDovecote C = Native.load(
            System.getenv().getOrDefault("DOVECOTE_LIBRARY", Platform.isWindows() ? "libdovecote" : "dovecote"),
            LibDovecote.class,
            Map.of(Library.OPTION_STRING_ENCODING, "UTF-8"));

    interface MapFn extends Callback {
        int invoke(Pointer user, int count, Pointer in, Pointer out);
    }

    interface GradientFn extends Callback {
        int invoke(Pointer user, int count, Pointer x, Pointer values, Pointer gradients);
    }

    interface SampleFn extends Callback {
        int invoke(Pointer user, long seed, Pointer x);
    }

    interface CreateFn extends Callback {
        int invoke(Pointer user, int index, long seed, Pointer replica);
    }

    interface DestroyFn extends Callback {
        void invoke(long replica);
    }

    interface DensityFn extends Callback {
        int invoke(long replica, double beta, Pointer out);
    }

    interface ExploreFn extends Callback {
        int invoke(long replica, double level, long seed);
    }

    interface DrawFn extends Callback {
        int invoke(long replica, Pointer values);
    }

    interface SaveFn extends Callback {
        int invoke(long replica, Pointer bytes, Pointer length);
    }

    interface LoadFn extends Callback {
        int invoke(long replica, Pointer bytes, long length);
    }

    interface ProgressFn extends Callback {
        int invoke(Pointer user, Pointer progress);
    }

    @Structure.FieldOrder({
        "size", "user", "dimension", "flags", "logLikelihood", "logDensity", "gradient", "priors", "priorQuantile",
        "priorTransform", "logPrior", "logPriorGradient", "samplePrior", "names", "parameterFlags", "initial",
        "derived", "derivedNames", "periodic", "derivedCount", "periodicCount", "labels", "parameterCosts"})
    final class ModelSpec extends Structure {
        public long size;
        public int dimension, flags, derivedCount, periodicCount;
        public MapFn logLikelihood, logDensity, priorTransform, logPrior, derived;
        public GradientFn gradient, logPriorGradient;
        public SampleFn samplePrior;
        public Pointer user, priors, priorQuantile;
        public Pointer names, parameterFlags, initial, derivedNames, periodic, labels, parameterCosts;
    }

    @Structure.FieldOrder({
        "size", "user", "flags", "nameCount", "names", "create", "destroy", "logDensity", "explore", "draw", "save",
        "load", "exploreAbove"})
    final class ReplicaSpec extends Structure {
        public long size;
        public int flags, nameCount;
        public Pointer user, names;
        public CreateFn create;
        public DestroyFn destroy;
        public DensityFn logDensity;
        public ExploreFn explore, exploreAbove;
        public DrawFn draw;
        public SaveFn save;
        public LoadFn load;
    }

    int dovecote_abi_version();

    String dovecote_last_error();

    void dovecote_set_error(String message);

    int dovecote_target_from_model(ModelSpec spec, PointerByReference target);

    int dovecote_target_from_replicas(ReplicaSpec spec, PointerByReference target);

    int dovecote_target_from_library(String path, String dataJson, PointerByReference target);

    int dovecote_target_from_stan(String path, String dataJson, PointerByReference target);

    void dovecote_target_free(Pointer target);

    int dovecote_options_create(PointerByReference options);

    int dovecote_options_set(Pointer options, String name, String value);

    int dovecote_options_set_progress(Pointer options, ProgressFn progress, Pointer user);

    void dovecote_options_free(Pointer options);

    String dovecote_methods();

    int dovecote_sample(String method, Pointer target, Pointer options, PointerByReference result);

    int dovecote_result_evidence(Pointer result, double[] logZ, double[] error);

    int dovecote_result_digest(Pointer result, PointerByReference digest);

    int dovecote_result_summary(Pointer result, PointerByReference json);

    int dovecote_result_shape(Pointer result, long[] rows, int[] columns, int[] statistics, int[] chains);

    int dovecote_result_column_name(Pointer result, int column, PointerByReference name);

    int dovecote_result_draws(Pointer result, long first, long count, double[] values);

    void dovecote_result_free(Pointer result);
}
