package support;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** A class loader that defines its own copies of the tests' classes. */
public class CopyLoader extends ClassLoader {
    public CopyLoader() {
        super(CopyLoader.class.getClassLoader());
    }

    public static byte[] bytesOf(String name) {
        try (InputStream input = ClassLoader.getSystemResourceAsStream(name.replace('.', '/') + ".class")) {
            return input.readAllBytes();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    public Class<?> define(String name, byte[] bytes) {
        return defineClass(name, bytes, 0, bytes.length);
    }

    public Class<?> copy(Class<?> original) {
        return define(original.getName(), bytesOf(original.getName()));
    }
}
