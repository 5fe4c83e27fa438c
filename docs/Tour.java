/** The program of docs/tour.md. Its survivors lie scattered among garbage, so the collector has to move them. */
public class Tour {
    static class Box {
        Object content;
    }

    static void refill(Box box) {
        box.content = new Object();
    }

    public static void main(String[] arguments) {
        Box[] boxes = new Box[10_000];
        for (int i = 0; i < 20_000_000; i++) {
            int place = i % boxes.length;
            if (boxes[place] == null || i % 997 == 0) {
                boxes[place] = new Box();
            }
            refill(boxes[place]);
        }
    }
}
