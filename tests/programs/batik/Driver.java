package batik;

import java.io.ByteArrayOutputStream;
import java.io.StringReader;
import java.util.Random;
import org.apache.batik.transcoder.TranscoderInput;
import org.apache.batik.transcoder.TranscoderOutput;
import org.apache.batik.transcoder.image.PNGTranscoder;
import support.Run;

/** Batik draws curves, gradients, filters and text, partly in the library's native code, and writes PNG files. */
public class Driver {
    static String picture(Random random) {
        StringBuilder svg = new StringBuilder("""
                <svg xmlns='http://www.w3.org/2000/svg' width='400' height='400'>
                <style type='text/css'>.s0 {fill: url(#fade)} .s1 {fill: teal; fill-opacity: 0.4} .s2 {fill: none; stroke-dasharray: 5 2}</style>
                <linearGradient id='fade'><stop offset='0' stop-color='gold'/><stop offset='1' stop-color='navy'/></linearGradient>
                <filter id='blur'><feGaussianBlur stdDeviation='3'/></filter>
                """);
        for (int i = 0; i < 150; i++) {
            svg.append("<path class='s%d' stroke='black' d='M%d %d C%d %d %d %d %d %d z'/>"
                    .formatted(random.ints(9, 0, 400).boxed().toArray()).replaceFirst("s\\d+", "s" + i % 3));
        }
        return svg.append("<text x='20' y='200' font-size='40' font-family='DejaVu Sans' filter='url(#blur)'>")
                .append(Run.words(random, 3)).append("</text></svg>").toString();
    }

    public static void main(String[] arguments) throws Exception {
        Random random = new Random(1);
        for (int i = Run.size(arguments, 12, 30); i > 0; i--) {
            ByteArrayOutputStream png = new ByteArrayOutputStream();
            TranscoderInput input = new TranscoderInput(new StringReader(picture(random)));
            input.setURI("file:/picture.svg");
            new PNGTranscoder().transcode(input, new TranscoderOutput(png));
            System.out.println(Run.checksum(png.toByteArray()));
        }
    }
}
