import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;

/** What frameworks do: reflection, proxies and handles. */
public final class ReflectionIdioms extends Theme {
    public interface Account {
        int deposit(int amount);
    }

    public static class Bean implements Account {
        public int balance = 7;
        public String owner;

        public Bean() {}

        public Bean(String owner) {
            this.owner = owner;
        }

        @Override
        public int deposit(int amount) {
            return balance + amount;
        }

        @Deprecated
        public String getOwner() {
            return owner;
        }
    }

    private static final Method DEPOSIT = Arrays.stream(Account.class.getMethods()).findFirst().orElseThrow();
    private static final ClassValue<Integer> NAME_LENGTHS = new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
            return type.getName().length();
        }
    };

    private final Bean bean = new Bean("owner");
    private final Object[] things = {bean, "text", 1, 2L, new int[0], new ArrayList<String>(), 'c', new Object()};
    private final Method[] getters = {Bean.class.getMethod("getOwner"), String.class.getMethod("trim"),
                                      Integer.class.getMethod("intValue"), Long.class.getMethod("hashCode")};
    private final Constructor<Bean> constructor = Bean.class.getConstructor(String.class);
    private final Field balance = Bean.class.getField("balance");
    private final Field owner = Bean.class.getField("owner");
    private final MethodHandle handle = MethodHandles.lookup().unreflect(DEPOSIT);
    private final Account stub = (Account) Proxy.newProxyInstance(Account.class.getClassLoader(),
            new Class<?>[] {Account.class}, (proxy, method, values) -> values[0]);
    private final Account forwarder = (Account) Proxy.newProxyInstance(Account.class.getClassLoader(),
            new Class<?>[] {Account.class}, (proxy, method, values) -> method.invoke(bean, values));

    private ReflectionIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("method-invoke", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += (Integer) DEPOSIT.invoke(bean, k);
            }
            return sum;
        });
        idiom("method-invoke-many", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(getters[k % 4].invoke(things[k % 4])) == null ? 0 : 1;
            }
            return sum;
        });
        idiom("constructor-new", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(constructor.newInstance("new")).balance;
            }
            return sum;
        });
        idiom("constructor-look-up", i -> keep(Bean.class.getDeclaredConstructor().newInstance()).balance);
        idiom("method-look-up", i -> keep(Bean.class.getMethod("deposit", int.class)).getParameterCount());
        idiom("field-get-set", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                owner.set(bean, "owner");
                sum += balance.getInt(bean);
            }
            return sum;
        });
        idiom("proxy-call", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += stub.deposit(k);
            }
            return sum;
        });
        idiom("proxy-forward", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += forwarder.deposit(k);
            }
            return sum;
        });
        idiom("handle-in-field", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += (int) handle.invokeExact((Account) bean, k);
            }
            return sum;
        });
        idiom("class-queries", i -> {
            long sum = i;
            for (Object thing : things) {
                Class<?> type = thing.getClass();
                sum += type.getModifiers() + type.getSimpleName().length() + (type.isEnum() ? 1 : 0);
                sum += (type.isHidden() ? 1 : 0) + (Number.class.isAssignableFrom(type) ? 1 : 0);
            }
            return sum;
        });
        idiom("class-value", i -> {
            long sum = i;
            for (Object thing : things) {
                sum += NAME_LENGTHS.get(thing.getClass());
            }
            return sum;
        });
        idiom("class-for-name", i -> Class.forName("java.util.ArrayList").getName().length());
        idiom("annotation-present", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += getters[k % 4].isAnnotationPresent(Deprecated.class) ? 1 : 0;
            }
            return sum;
        });
        idiom("array-reflection", i -> {
            Object array = Array.newInstance(i % 2 == 0 ? int.class : Integer.class, 4);
            Array.set(array, 1, i);
            return (Integer) Array.get(keep(array), 1) + Array.getLength(array);
        });
    }

    public static void main(String[] arguments) throws Exception {
        new ReflectionIdioms(arguments).run();
    }
}
