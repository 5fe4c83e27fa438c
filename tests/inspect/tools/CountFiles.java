package tools;

import java.io.File;

/** Counts the files of a folder while the VM runs. */
public class CountFiles {
    public static void main(String[] arguments) {
        System.out.println(new File(arguments[0]).list().length);
    }
}
