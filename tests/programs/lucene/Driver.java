package lucene;

import java.util.Random;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.queryparser.classic.QueryParser;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import support.Run;
import support.Scratch;

/** Lucene builds an index on disk, and searches it through mapped files. */
public class Driver {
    static final String[] QUERIES = {"%s %s", "+%s -%s", "\"%s %s\"~3", "%s* AND %s", "%s~1 OR %s"};

    public static void main(String[] arguments) throws Exception {
        // Lucene seeds its hash function from the clock, and that decides between hits of equal score.
        System.setProperty("tests.seed", "1");
        int documents = Run.size(arguments, 3000, 25_000);
        Random random = new Random(1);
        Analyzer analyzer = new StandardAnalyzer();
        try (Scratch scratch = new Scratch(); Directory index = FSDirectory.open(scratch.folder)) {
            IndexWriterConfig config = new IndexWriterConfig(analyzer).setMaxBufferedDocs(documents / 12);
            // By default, the segments and the order of the documents differ from run to run.
            config.setMergeScheduler(new SerialMergeScheduler()).setMergePolicy(new LogDocMergePolicy());
            try (IndexWriter writer = new IndexWriter(index, config)) {
                for (int i = 0; i < documents; i++) {
                    Document document = new Document();
                    document.add(new TextField("body", Run.words(random, 20 + random.nextInt(150)), Field.Store.YES));
                    writer.addDocument(document);
                }
            }
            try (DirectoryReader reader = DirectoryReader.open(index)) {
                IndexSearcher searcher = new IndexSearcher(reader);
                StringBuilder results = new StringBuilder();
                for (int i = 0; i < documents / 15; i++) {
                    Query query = new QueryParser("body", analyzer)
                            .parse(QUERIES[i % QUERIES.length].formatted(Run.words(random, 1), Run.words(random, 1)));
                    results.append(searcher.count(query));
                    for (ScoreDoc hit : searcher.search(query, 3).scoreDocs) {
                        results.append(' ')
                                .append(Math.round(hit.score * 10))
                                .append(searcher.doc(hit.doc).get("body"));
                    }
                }
                System.out.println(reader.numDocs() + " documents, results of " + Run.checksum(results));
            }
        }
    }
}
