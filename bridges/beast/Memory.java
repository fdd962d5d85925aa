import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/**
 * The numbers that an object holds, so that it can be put back as it was. Operators count and learn in private fields,
 * and what one replica taught them must not reach the next.
 */
final class Memory {
    private final List<Runnable> restorers = new ArrayList<>();

    Memory(Object owner) {
        for (Class<?> type = owner.getClass(); type != Object.class; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) || !holdsNumbers(field.getType())) continue;
                field.setAccessible(true);
                Object value = get(field, owner);
                if (!Modifier.isFinal(field.getModifiers())) restorers.add(() -> set(field, owner, value));
                remember(value);
            }
        }
    }

    static Field field(Class<?> type, String name) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            return field;
        } catch (NoSuchFieldException error) {
            throw new IllegalStateException("This version of BEAST has no " + type.getName() + "." + name + ".", error);
        }
    }

    static Object get(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException error) {
            throw new IllegalStateException(error);
        }
    }

    static void set(Field field, Object owner, Object value) {
        try {
            field.set(owner, value);
        } catch (IllegalAccessException error) {
            throw new IllegalStateException(error);
        }
    }

    void restore() {
        restorers.forEach(Runnable::run);
    }

    private static boolean holdsNumbers(Class<?> type) {
        return type.isArray()
                ? holdsNumbers(type.getComponentType())
                : type.isPrimitive() || Number.class.isAssignableFrom(type);
    }

    private void remember(Object array) {
        if (array == null || !array.getClass().isArray()) return;
        int length = Array.getLength(array);
        Object copy = Array.newInstance(array.getClass().getComponentType(), length);
        System.arraycopy(array, 0, copy, 0, length);
        restorers.add(() -> System.arraycopy(copy, 0, array, 0, length));
        if (array instanceof Object[]) {
            for (Object row : (Object[]) array) remember(row);
        }
    }
}
