package rhino;

import org.mozilla.javascript.Context;
import support.Run;

/** Rhino runs a script with its interpreter, and again compiled to class files. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        String script = Run.input("rhino/workload.js") + "main(" + Run.size(arguments, 2, 25) + ");";
        for (int level : new int[] {-1, 9}) {
            try (Context context = Context.enter()) {
                context.setLanguageVersion(Context.VERSION_ES6);
                context.setOptimizationLevel(level);
                System.out.println(
                        context.evaluateString(context.initStandardObjects(), script, "workload.js", 1, null));
            }
        }
    }
}
