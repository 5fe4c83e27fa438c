package fop;

import java.io.ByteArrayOutputStream;
import java.io.StringReader;
import java.net.URI;
import java.util.Date;
import java.util.Random;
import java.util.logging.LogManager;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.sax.SAXResult;
import javax.xml.transform.stream.StreamSource;
import org.apache.fop.apps.FOUserAgent;
import org.apache.fop.apps.Fop;
import org.apache.fop.apps.FopFactory;
import org.apache.fop.apps.MimeConstants;
import support.Run;

/** FOP lays out a book. The area tree is compared, because a PDF file holds a random identifier. */
public class Driver {
    static String chapter(Random random) {
        StringBuilder fo =
                new StringBuilder("<page-sequence master-reference='page'><flow flow-name='xsl-region-body'>");
        for (int section = 0; section < 8; section++) {
            fo.append("<block font-size='16pt' keep-with-next='always'>%s</block>".formatted(Run.words(random, 3)));
            fo.append("<block text-align='justify' space-after='6pt'>%s <inline font-style='italic'>%s</inline></block>"
                    .formatted(Run.words(random, 150), Run.words(random, 30)));
            fo.append("<table table-layout='fixed' width='100%'><table-body>");
            for (int cell = 0; cell < 18; cell++) {
                fo.append("<table-cell border='1pt solid' ends-row='%b'><block>%s</block></table-cell>"
                        .formatted(cell % 3 == 2, Run.words(random, 7)));
            }
            fo.append("</table-body></table>");
        }
        return fo.append("</flow></page-sequence>").toString();
    }

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        Random random = new Random(1);
        StringBuilder book = new StringBuilder("<root xmlns='http://www.w3.org/1999/XSL/Format'><layout-master-set>"
                + "<simple-page-master master-name='page' margin='2cm'><region-body/></simple-page-master></layout-master-set>");
        for (int i = Run.size(arguments, 7, 40); i > 0; i--) {
            book.append(chapter(random));
        }
        book.append("</root>");
        FopFactory factory = FopFactory.newInstance(URI.create("file:/"));
        for (String format : new String[] {MimeConstants.MIME_FOP_AREA_TREE, MimeConstants.MIME_PDF}) {
            ByteArrayOutputStream output = new ByteArrayOutputStream();
            FOUserAgent agent = factory.newFOUserAgent();
            agent.setCreationDate(new Date(0));
            Fop fop = factory.newFop(format, agent, output);
            TransformerFactory.newDefaultInstance().newTransformer().transform(
                    new StreamSource(new StringReader(book.toString())), new SAXResult(fop.getDefaultHandler()));
            System.out.println(fop.getResults().getPageCount() + " pages, "
                    + (format.equals(MimeConstants.MIME_PDF) ? output.toString().substring(0, 8)
                                                             : Run.checksum(output.toByteArray())));
        }
    }
}
