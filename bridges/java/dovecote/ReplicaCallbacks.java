package dovecote;

import static dovecote.LibDovecote.C;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** Java replicas, as a dovecote_replica_spec. C knows each by a number in place of its address. */
final class ReplicaCallbacks extends Callbacks {
    private final LibDovecote.ReplicaSpec spec = new LibDovecote.ReplicaSpec();
    private final Map<Long, Replica> replicas = new ConcurrentHashMap<>();
    private final Map<Long, Memory> saved = new ConcurrentHashMap<>();
    private final AtomicLong made = new AtomicLong();

    ReplicaCallbacks(Model.Replicas source) {
        spec.create = attached((user, index, seed, out) -> guard(() -> {
            long id = made.incrementAndGet();
            replicas.put(id, source.factory().create(index, seed));
            out.setLong(0, id);
        }));
        spec.destroy = attached(id -> {
            replicas.remove(id);
            saved.remove(id);
        });
        spec.logDensity = attached((id, beta, out) -> guard(() -> out.setDouble(0, replicas.get(id).logDensity(beta))));
        spec.explore = attached((id, beta, seed) -> guard(() -> replicas.get(id).explore(beta, seed)));

        Replica sample = source.factory().create(0, 1);
        if (sample instanceof Replica.Drawable) {
            spec.names = strings(source.names());
            spec.nameCount = source.names().size();
            spec.draw = attached(
                    (id, out) -> guard(
                            () -> write(out, 0, spec.nameCount, ((Replica.Drawable) replicas.get(id)).draw())));
        }
        if (sample instanceof Replica.Saveable) {
            spec.save = attached((id, bytes, length) -> guard(() -> save(id, bytes, length)));
            spec.load = attached((id, bytes, length) -> guard(() -> ((Replica.Saveable) replicas.get(id))
                    .load(length == 0 ? new byte[0] : bytes.getByteArray(0, Math.toIntExact(length)))));
        }
        if (sample instanceof Replica.Nestable) {
            spec.exploreAbove = attached(
                    (id, level, seed) -> guard(() -> ((Replica.Nestable) replicas.get(id)).exploreAbove(level, seed)));
        }
    }

    @Override
    int createTarget(PointerByReference target) {
        spec.size = spec.size();
        spec.flags = LibDovecote.THREAD_SAFE;
        spec.setAutoRead(false);
        return C.dovecote_target_from_replicas(spec, target);
    }

    private void save(long id, Pointer bytes, Pointer length) {
        byte[] state = ((Replica.Saveable) replicas.get(id)).save();
        Memory copy = new Memory(state.length + 1L);
        copy.write(0, state, 0, state.length);
        saved.put(id, copy);
        bytes.setPointer(0, copy);
        length.setLong(0, state.length);
    }
}
