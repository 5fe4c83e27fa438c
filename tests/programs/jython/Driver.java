package jython;

import java.util.Properties;
import org.python.util.PythonInterpreter;
import support.Run;

/** Jython compiles a script and the modules that it imports to class files, and runs them. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        Properties properties = new Properties();
        properties.put("python.home", "/usr/share/jython");
        properties.put("python.path", "/usr/lib/jython/Lib");
        properties.put("python.cachedir.skip", "true");
        properties.put("python.import.site", "false");
        properties.put("python.options.dont_write_bytecode", "true");
        PythonInterpreter.initialize(System.getProperties(), properties, new String[0]);
        try (PythonInterpreter python = new PythonInterpreter()) {
            python.exec(Run.input("jython/workload.py"));
            python.exec("main(" + Run.size(arguments, 8, 40) + ")");
        }
    }
}
