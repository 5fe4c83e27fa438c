package agents;

import com.sun.tools.attach.VirtualMachine;

/** Loads the agent into its own VM, unless the launcher has, and uses it. */
public class Attach {
    static String text() {
        return "before";
    }

    public static void main(String[] arguments) throws Exception {
        if (Agent.instrumentation == null) {
            VirtualMachine self = VirtualMachine.attach(Long.toString(ProcessHandle.current().pid()));
            self.loadAgent(arguments[0], "late");
            self.detach();
        }
        Edit.redefine(Attach.class, 1, Edit.constant("before", "after"));
        System.out.println(text());
    }
}
