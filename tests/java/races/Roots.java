package races;

import java.util.function.Supplier;
import support.CopyLoader;

/** References from outside the heap: constants in code, the string table, and classes that come and go. */
public final class Roots extends Race {
    private static final Item CONSTANT = new Item(-1);
    private static final byte[] PLUGIN = CopyLoader.bytesOf(Plugin.class.getName());

    private final String[] interned = new String[SIZE];
    private final Supplier<?>[] plugins = new Supplier<?>[THREADS];
    private final Item[] constantCopies = {CONSTANT};

    public static final class Plugin implements Supplier<Object> {
        private static final Object[] STATE = {"a literal"};

        @Override
        public Object get() {
            return STATE[0];
        }
    }

    @Override
    void step(int thread) throws ReflectiveOperationException {
        int index = ownIndex(thread);
        String name = Integer.toString(index, 36).concat("-interned");
        String canonical = name.intern();
        check(canonical.equals(name) && (interned[index] == null || interned[index] == canonical),
                "an interned string changed");
        interned[index] = random(2) == 0 ? canonical : null;

        if (plugins[thread] == null || random(1000) == 0) {
            plugins[thread] = (Supplier<?>) new CopyLoader().define(null, PLUGIN).getConstructor().newInstance();
        }
        check(plugins[thread].get() == "a literal", "a literal differs between classes");
        check(constantCopies[0] == CONSTANT.expect(-1) && CONSTANT.getClass() == Item.class, "a constant is stale");
    }
}
