/** Loads and stores of references, where barriers cost most: breadth-first search through linked objects. */
public final class Graph extends Kernel {
    private static final int SEARCHES = 10;

    private final Vertex[] vertices = new Vertex[parameter("vertices", 15_000, 500)];

    private static final class Vertex {
        Vertex[] neighbours = new Vertex[4];
        Vertex nextInQueue;
        Vertex reachedFrom;
        int distance;
    }

    private Graph(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Graph(arguments).measure();
    }

    @Override
    void setUp() {
        for (int i = 0; i < vertices.length; i++) {
            vertices[i] = new Vertex();
        }
        for (Vertex vertex : vertices) {
            for (int i = 0; i < vertex.neighbours.length; i++) {
                vertex.neighbours[i] = vertices[dice.below(vertices.length)];
            }
        }
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (int i = 0; i < SEARCHES; i++) {
            for (Vertex vertex : vertices) {
                vertex.reachedFrom = null;
                vertex.nextInQueue = null;
            }
            checksum = mix(checksum, sumDistances(vertices[i % vertices.length]));
        }
        return checksum;
    }

    private static long sumDistances(Vertex source) {
        source.reachedFrom = source;
        source.distance = 0;
        long sum = 0;
        Vertex last = source;
        for (Vertex vertex = source; vertex != null; vertex = vertex.nextInQueue) {
            sum += vertex.distance;
            for (Vertex neighbour : vertex.neighbours) {
                if (neighbour.reachedFrom == null) {
                    neighbour.reachedFrom = vertex;
                    neighbour.distance = vertex.distance + 1;
                    last.nextInQueue = neighbour;
                    last = neighbour;
                }
            }
        }
        return sum;
    }
}
