/** Small objects and arrays that escape and soon die. */
public final class Allocation extends Kernel {
    private final int objects = parameter("objects", 300_000, 5_000);

    private record Link(int[] values, Link next) {}

    private Allocation(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Allocation(arguments).measure();
    }

    @Override
    long iterate() {
        Link[] chains = new Link[64];
        long checksum = 0;
        for (int i = 0; i < objects; i++) {
            int[] values = new int[1 + (i & 7)];
            values[0] = i;
            int index = i & 63;
            chains[index] = new Link(values, chains[index]);
            if (i % 17 == 0) {
                for (Link link = chains[index]; link != null; link = link.next()) {
                    checksum += link.values()[0];
                }
                chains[index] = null;
            }
        }
        return checksum;
    }
}
