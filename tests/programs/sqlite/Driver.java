package sqlite;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.sqlite.Function;
import support.Database;
import support.Run;

/** Transactions and reports on SQLite through JNI, and an SQL function that calls back into Java. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite::memory:")) {
            Database.exercise(connection, Run.size(arguments, 50_000, 150_000));
            Function.create(connection, "mirror", new Function() {
                @Override
                protected void xFunc() throws SQLException {
                    result(new StringBuilder(value_text(0)).reverse().toString());
                }
            });
            ResultSet rows = connection.createStatement().executeQuery("select max(mirror(note)) from transfer");
            System.out.println(rows.getString(1));
        }
    }
}
