package dovecote;

import static dovecote.LibDovecote.C;

import com.sun.jna.Callback;
import com.sun.jna.CallbackThreadInitializer;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.StringArray;
import com.sun.jna.ptr.PointerByReference;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;

/** Presents Java code to libdovecote. It keeps the callbacks from the collector, so it must outlive its target. */
abstract class Callbacks {
    private final AtomicReference<Throwable> thrown = new AtomicReference<>();

    abstract int createTarget(PointerByReference target);

    /** The first thing that a callback threw. */
    final Throwable thrown() {
        return thrown.get();
    }

    /** JNA would log an exception and report success. */
    final int guard(Runnable work) {
        try {
            work.run();
            return 0;
        } catch (Throwable error) {
            thrown.compareAndSet(null, error);
            C.dovecote_set_error(error.toString());
            return LibDovecote.MODEL_FAILED;
        }
    }

    /** Attaching a worker thread to the JVM for every call would cost far more than most models do. */
    static <T extends Callback> T attached(T callback) {
        Native.setCallbackThreadInitializer(callback, new CallbackThreadInitializer(true, false, "dovecote"));
        return callback;
    }

    static Pointer strings(List<String> list) {
        return new StringArray(list.toArray(String[]::new), "UTF-8");
    }

    /** Writes one row of an array whose rows have a given width. */
    static void write(Pointer array, int row, int width, double[] values) {
        if (values.length != width) {
            throw new IllegalStateException("Expected " + width + " values, but got " + values.length + ".");
        }
        array.write((long) row * width * Double.BYTES, values, 0, width);
    }
}
