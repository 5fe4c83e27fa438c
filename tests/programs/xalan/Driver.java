package xalan;

import java.io.StringReader;
import java.io.StringWriter;
import java.util.Random;
import javax.xml.transform.Templates;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;
import support.Run;

/** Xalan transforms a catalogue with its interpreter, and with XSLTC, which compiles the style sheet to classes. */
public class Driver {
    static String catalogue(Random random) {
        StringBuilder xml = new StringBuilder("<catalogue>");
        for (int i = 0; i < 600; i++) {
            xml.append("<book shelf='%s' price='%d'><title>%s</title><blurb>%s</blurb></book>"
                    .formatted(Run.words(random, 1).substring(0, 2), random.nextInt(9000), Run.words(random, 3),
                    Run.words(random, 12)));
        }
        return xml.append("</catalogue>").toString();
    }

    public static void main(String[] arguments) throws Exception {
        for (String factory : new String[] {"processor", "xsltc.trax"}) {
            Templates templates = TransformerFactory.newInstance("org.apache.xalan." + factory
                    + ".TransformerFactoryImpl", null)
                    .newTemplates(new StreamSource(new StringReader(Run.input("xalan/report.xsl"))));
            Random random = new Random(1);
            for (int round = Run.size(arguments, 3, 50); round > 0; round--) {
                StringWriter page = new StringWriter();
                templates.newTransformer().transform(new StreamSource(new StringReader(catalogue(random))),
                        new StreamResult(page));
                System.out.println(factory + ": " + Run.checksum(page));
            }
        }
    }
}
