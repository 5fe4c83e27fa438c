package h2;

import java.sql.Connection;
import java.sql.DriverManager;
import support.Database;
import support.Run;

/** Transactions and reports on an H2 database in memory. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:bank")) {
            Database.exercise(connection, Run.size(arguments, 8000, 80_000));
        }
    }
}
