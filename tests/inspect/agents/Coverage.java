package agents;

import java.io.File;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.analysis.IMethodCoverage;
import org.jacoco.core.tools.ExecFileLoader;

/** Prints JaCoCo's report on Covered: for each method, the lines and the branches that ran, of all. */
public class Coverage {
    public static void main(String[] arguments) throws Exception {
        ExecFileLoader data = new ExecFileLoader();
        data.load(new File(arguments[0]));
        CoverageBuilder report = new CoverageBuilder();
        new Analyzer(data.getExecutionDataStore(), report).analyzeAll(new File(arguments[1]));
        for (IMethodCoverage method : report.getClasses().iterator().next().getMethods()) {
            System.out.printf("%s %d/%d %d/%d%n", method.getName(), method.getLineCounter().getCoveredCount(),
                    method.getLineCounter().getTotalCount(), method.getBranchCounter().getCoveredCount(),
                    method.getBranchCounter().getTotalCount());
        }
    }
}
