package debuggee;

import com.sun.jdi.ClassType;
import com.sun.jdi.Location;
import com.sun.jdi.LongValue;
import com.sun.jdi.ObjectReference;
import com.sun.jdi.StackFrame;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.ListeningConnector;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.ClassUnloadEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.ExceptionEvent;
import com.sun.jdi.event.LocatableEvent;
import com.sun.jdi.event.MethodExitEvent;
import com.sun.jdi.event.ModificationWatchpointEvent;
import com.sun.jdi.event.MonitorContendedEnterEvent;
import com.sun.jdi.event.MonitorContendedEnteredEvent;
import com.sun.jdi.event.MonitorWaitEvent;
import com.sun.jdi.event.MonitorWaitedEvent;
import com.sun.jdi.request.ClassPrepareRequest;
import com.sun.jdi.request.ClassUnloadRequest;
import com.sun.jdi.request.EventRequest;
import com.sun.jdi.request.EventRequestManager;
import com.sun.jdi.request.ExceptionRequest;
import com.sun.jdi.request.MethodExitRequest;
import com.sun.jdi.request.MonitorContendedEnterRequest;
import com.sun.jdi.request.MonitorContendedEnteredRequest;
import com.sun.jdi.request.MonitorWaitRequest;
import com.sun.jdi.request.MonitorWaitedRequest;
import com.sun.jdi.request.StepRequest;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Debugs Spin through JDI. The arguments are its source, its class file, and the command that starts a VM. */
public class Driver {
    static VirtualMachine vm;
    static EventRequestManager requests;
    static ClassType spin;
    static ThreadReference main;
    static List<String> source;

    /** Resumes the VM until the request has had one event, which suspends it. */
    static Event await(EventRequest request) throws Exception {
        request.enable();
        vm.resume();
        while (true) {
            for (Event event : vm.eventQueue().remove()) {
                if (event.request() == request) {
                    requests.deleteEventRequest(request);
                    return event;
                }
            }
        }
    }

    static String describe(Location place) {
        return place.method().name() + ": " + source.get(place.lineNumber() - 1).strip();
    }

    static void breakAt(String comment) throws Exception {
        int line = source.indexOf(source.stream().filter(text -> text.endsWith("// " + comment)).findFirst().get()) + 1;
        Event event = await(requests.createBreakpointRequest(spin.locationsOfLine(line).get(0)));
        System.out.println("break in " + describe(((LocatableEvent) event).location()));
    }

    static void step(int depth) throws Exception {
        Event event = await(requests.createStepRequest(main, StepRequest.STEP_LINE, depth));
        System.out.println("step to " + describe(((LocatableEvent) event).location()));
    }

    static long turns() {
        return ((LongValue) spin.getValue(spin.fieldByName("turns"))).value();
    }

    /** For long enough that the loop is compiled, and then suspends it. */
    static void runHot() throws Exception {
        long goal = turns() + 500_000;
        vm.resume();
        while (turns() < goal) {
            Thread.sleep(20);
        }
        vm.suspend();
    }

    static StackFrame loopFrame() throws Exception {
        return main.frame(main.frameCount() - 2);
    }

    static void showLocals() throws Exception {
        StackFrame frame = loopFrame();
        for (String name : List.of("unused", "limit", "half")) {
            System.out.print(frame.getValue(frame.visibleVariableByName(name)) + " ");
        }
        ObjectReference marker = (ObjectReference) frame.getValue(frame.visibleVariableByName("marker"));
        System.out.println(marker.type().name() + " " + marker.referenceType().instances(0).equals(List.of(marker)));
    }

    static void breakpointsAndSteps() throws Exception {
        runHot();
        showLocals();
        System.out.println("holds " + main.ownedMonitors().equals(List.of(spin.getValue(spin.fieldByName("LOCK")))));
        loopFrame().setValue(loopFrame().visibleVariableByName("limit"), vm.mirrorOf(6L));
        loopFrame().setValue(loopFrame().visibleVariableByName("unused"), vm.mirrorOf("changed"));
        runHot();
        breakAt("triple");
        showLocals();
        main.frame(0).setValue(main.frame(0).visibleVariableByName("value"), vm.mirrorOf(100));
        step(StepRequest.STEP_OVER);
        System.out.println(main.frame(0).getValue(main.frame(0).visibleVariableByName("result")));
        step(StepRequest.STEP_OUT);
        step(StepRequest.STEP_OVER);
        step(StepRequest.STEP_INTO);
        System.out.println(spin.invokeMethod(main, spin.methodsByName("triple").get(0), List.of(vm.mirrorOf(14)), 0));
    }

    static void watchesAndExits() throws Exception {
        runHot();
        Event event = await(requests.createModificationWatchpointRequest(spin.fieldByName("watched")));
        ModificationWatchpointEvent change = (ModificationWatchpointEvent) event;
        System.out.println("watch in " + describe(change.location()) + " " + change.valueToBe().type());
        MethodExitRequest exits = requests.createMethodExitRequest();
        exits.addClassFilter(spin);
        System.out.println("exit of " + ((MethodExitEvent) await(exits)).method().name());
    }

    /** The second time, the throw is a path of the compiled code. */
    static void swapsAndExceptions(Path classFile) throws Exception {
        String bytes = Files.readString(classFile, StandardCharsets.ISO_8859_1);
        for (String word : List.of("other", "third")) {
            runHot();
            vm.redefineClasses(Map.of(spin, bytes.replace("first", word).getBytes(StandardCharsets.ISO_8859_1)));
            spin.setValue(spin.fieldByName("fails"), vm.mirrorOf(true));
            ExceptionRequest request = requests.createExceptionRequest(null, true, true);
            request.addClassFilter(spin);
            ExceptionEvent event = (ExceptionEvent) await(request);
            System.out.println(describe(event.location()) + "\ncaught in " + describe(event.catchLocation()));
        }
        breakAt("call");
    }

    static void breakInAnIntrinsic() throws Exception {
        runHot();
        Location start = vm.classesByName("java.lang.Integer").get(0).methodsByName("bitCount").get(0).location();
        Event event = await(requests.createBreakpointRequest(start));
        System.out.println(((LocatableEvent) event).location().method() + " from "
                + main.frame(1).location().method().name());
    }

    static void monitorsAndUnloading() throws Exception {
        spin.setValue(spin.fieldByName("misbehaves"), vm.mirrorOf(true));
        Object lock = spin.getValue(spin.fieldByName("LOCK"));
        MonitorWaitRequest waits = requests.createMonitorWaitRequest();
        waits.addThreadFilter(main);
        MonitorWaitEvent wait = (MonitorWaitEvent) await(waits);
        MonitorWaitedRequest waited = requests.createMonitorWaitedRequest();
        waited.addThreadFilter(main);
        System.out.println("waits " + wait.monitor().equals(lock) + " " + wait.timeout() + " "
                + ((MonitorWaitedEvent) await(waited)).timedout());
        MonitorContendedEnterRequest enter = requests.createMonitorContendedEnterRequest();
        enter.addClassFilter(spin);
        MonitorContendedEnterEvent blocked = (MonitorContendedEnterEvent) await(enter);
        System.out.println("contends " + blocked.monitor().equals(lock));
        MonitorContendedEnteredRequest entered = requests.createMonitorContendedEnteredRequest();
        entered.addClassFilter(spin);
        System.out.println("enters " + ((MonitorContendedEnteredEvent) await(entered)).monitor().equals(lock));
        ClassUnloadRequest unloading = requests.createClassUnloadRequest();
        unloading.addClassFilter("debuggee.*");
        System.out.println("unloads " + ((ClassUnloadEvent) await(unloading)).className());
        spin.setValue(spin.fieldByName("misbehaves"), vm.mirrorOf(false));
    }

    static Process start(List<String> command) throws Exception {
        ListeningConnector connector = com.sun.jdi.Bootstrap.virtualMachineManager().listeningConnectors().stream()
                .filter(each -> each.name().endsWith("SocketListen")).findFirst().get();
        Map<String, Connector.Argument> settings = connector.defaultArguments();
        settings.get("localAddress").setValue("127.0.0.1");
        settings.get("timeout").setValue("60000");
        String port = connector.startListening(settings).replaceAll(".*:", "");
        command.add(1, "-agentlib:jdwp=transport=dt_socket,address=127.0.0.1:" + port);
        Process process = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        vm = connector.accept(settings);
        return process;
    }

    public static void main(String[] arguments) throws Exception {
        source = Files.readAllLines(Path.of(arguments[0]));
        Process process = start(new ArrayList<>(List.of(arguments).subList(2, arguments.length)));
        vm.eventQueue().remove();
        requests = vm.eventRequestManager();
        ClassPrepareRequest preparation = requests.createClassPrepareRequest();
        preparation.addClassFilter("debuggee.Spin");
        ClassPrepareEvent prepared = (ClassPrepareEvent) await(preparation);
        spin = (ClassType) prepared.referenceType();
        main = prepared.thread();
        System.out.println(main.name() + " in " + main.threadGroup().name() + ", " + spin.module().name());

        breakpointsAndSteps();
        breakInAnIntrinsic();
        watchesAndExits();
        swapsAndExceptions(Path.of(arguments[1]));
        spin.setValue(spin.fieldByName("isDone"), vm.mirrorOf(true));
        monitorsAndUnloading();
        vm.dispose();
        System.out.print(new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8));
        System.out.println("exit " + process.waitFor());
    }
}
