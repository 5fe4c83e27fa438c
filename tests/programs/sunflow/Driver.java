package sunflow;

import java.nio.file.Files;
import org.sunflow.SunflowAPI;
import org.sunflow.core.Display;
import org.sunflow.core.parser.SCParser;
import org.sunflow.image.Color;
import org.sunflow.system.UI;
import org.sunflow.system.ui.SilentInterface;
import support.Run;
import support.Scratch;

/** Sunflow traces rays through a scene in several threads. */
public class Driver implements Display {
    /** Averages over coarse tiles, since Math's functions may differ by an ulp between VMs and send a ray elsewhere. */
    static final int TILES = 4;

    private final double[][] brightness = new double[TILES][TILES];
    private int side;

    @Override
    public void imageBegin(int width, int height, int bucketSize) {
        side = width;
    }

    @Override
    public void imagePrepare(int x, int y, int width, int height, int thread) {}

    @Override
    public synchronized void imageUpdate(int x, int y, int width, int height, Color[] colours, float[] alphas) {
        for (int i = 0; i < width * height; i++) {
            brightness[(y + i / width) * TILES / side][(x + i % width) * TILES / side] += colours[i].getLuminance();
        }
    }

    @Override
    public void imageFill(int x, int y, int width, int height, Color colour, float alpha) {}

    @Override
    public void imageEnd() {
        for (double[] row : brightness) {
            for (double tile : row) {
                System.out.printf("%6.2f", tile * TILES * TILES / side / side);
            }
            System.out.println();
        }
    }

    public static void main(String[] arguments) throws Exception {
        UI.set(new SilentInterface());
        SunflowAPI api = new SunflowAPI();
        try (Scratch scratch = new Scratch()) {
            String scene = Run.input("sunflow/scene.sc").replace("SIDE", "" + Run.size(arguments, 96, 288));
            String file = Files.writeString(scratch.folder.resolve("scene.sc"), scene).toString();
            Run.expectSuccess(new SCParser().parse(file, api) ? 0 : 1);
        }
        api.render(SunflowAPI.DEFAULT_OPTIONS, new Driver());
    }
}
