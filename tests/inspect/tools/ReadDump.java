package tools;

import java.io.File;
import java.util.List;
import org.graalvm.visualvm.lib.jfluid.heap.Heap;
import org.graalvm.visualvm.lib.jfluid.heap.HeapFactory;
import org.graalvm.visualvm.lib.jfluid.heap.Instance;
import org.graalvm.visualvm.lib.jfluid.heap.JavaClass;
import org.graalvm.visualvm.lib.jfluid.heap.JavaFrameGCRoot;
import org.graalvm.visualvm.lib.jfluid.heap.PrimitiveArrayInstance;

/** Says what VisualVM's reader finds in dumps of Leaky. */
public class ReadDump {
    static List<String> elements(Object array) {
        return ((PrimitiveArrayInstance) array).getValues();
    }

    static void describe(Heap heap) {
        JavaClass items = heap.getJavaClassByName("tools.Leaky$Item");
        long sum = 0;
        Instance last = null;
        for (Instance item : items.getInstances()) {
            sum += (Integer) item.getValueOfField("number");
            last = item.getValueOfField("number").equals(999) ? item : last;
        }
        System.out.println(items.getInstancesCount() + " items, sum " + sum);
        for (String field : List.of("big", "half", "letter", "flag")) {
            System.out.print(last.getValueOfField(field) + " ");
        }
        System.out.println(elements(last.getValueOfField("shorts")) + " "
                + elements(((Instance) last.getValueOfField("text")).getValueOfField("value")).size());
        Object large = heap.getJavaClassByName("tools.Leaky").getValueOfStaticField("LARGE");
        System.out.println(elements(large).get(399_999));
        for (Instance step = last; !step.isGCRoot(); ) {
            step = step.getNearestGCRootPointer();
            JavaClass mirrored = heap.getJavaClassByID(step.getInstanceId());
            System.out.print(" < " + (mirrored != null ? mirrored : step.getJavaClass()).getName());
        }
        System.out.println();
        for (Instance local : heap.getJavaClassByName("tools.Leaky$OnStack").getInstances()) {
            for (Object root : heap.getGCRoots(local)) {
                JavaFrameGCRoot frame = (JavaFrameGCRoot) root;
                System.out.println("local of "
                        + frame.getThreadGCRoot().getStackTrace()[frame.getFrameNumber()].getMethodName());
            }
        }
    }

    public static void main(String[] files) throws Exception {
        for (String file : files) {
            describe(HeapFactory.createHeap(new File(file)));
        }
    }
}
