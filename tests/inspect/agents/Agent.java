package agents;

import java.lang.instrument.Instrumentation;

/** Keeps what it is given, for the program. */
public class Agent {
    public static volatile Instrumentation instrumentation;

    public static void premain(String options, Instrumentation given) {
        System.out.println("premain " + options);
        instrumentation = given;
    }

    public static void agentmain(String options, Instrumentation given) {
        System.out.println("agentmain " + options);
        instrumentation = given;
    }
}
