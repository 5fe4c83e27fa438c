package support;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Random;

/** A bank's day, in SQL that every database understands: transfers, some rolled back, and reports. */
public final class Database {
    private static final int ACCOUNTS = 2000;
    private static final String[] REPORTS = {
        "select count(*), sum(balance), min(balance), max(balance) from account",
        "select a.branch, count(*), sum(t.amount) from transfer t join account a on a.id = t.payer group by a.branch order by 1",
        "select owner, balance from account where balance > (select avg(balance) from account) order by balance desc, id limit 20",
        "select count(distinct payee) from transfer where note like '%ka%'",
    };

    private Database() {}

    private static void update(PreparedStatement statement, Object... values) throws SQLException {
        for (int i = 0; i < values.length; i++) {
            statement.setObject(i + 1, values[i]);
        }
        statement.executeUpdate();
    }

    private static void report(Statement statement) throws SQLException {
        for (String query : REPORTS) {
            StringBuilder text = new StringBuilder();
            try (ResultSet rows = statement.executeQuery(query)) {
                while (rows.next()) {
                    for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
                        text.append(rows.getString(column)).append(' ');
                    }
                }
            }
            System.out.println(text.length() < 60 ? text : Run.checksum(text));
        }
    }

    public static void exercise(Connection connection, int transfers) throws SQLException {
        Random random = new Random(1);
        Statement statement = connection.createStatement();
        statement.execute("create table account(id int primary key, branch int, owner varchar(60), balance bigint)");
        statement.execute("create table transfer(id int primary key, payer int, payee int, amount int, note varchar(99))");
        statement.execute("create index by_payer on transfer(payer)");
        connection.setAutoCommit(false);
        PreparedStatement open = connection.prepareStatement("insert into account values(?, ?, ?, 1000)");
        PreparedStatement credit = connection.prepareStatement("update account set balance = balance + ? where id = ?");
        PreparedStatement record = connection.prepareStatement("insert into transfer values(?, ?, ?, ?, ?)");
        for (int id = 0; id < ACCOUNTS; id++) {
            update(open, id, id % 17, Run.words(random, 2));
        }
        connection.commit();
        for (int id = 1; id <= transfers; id++) {
            int payer = random.nextInt(ACCOUNTS);
            int payee = random.nextInt(ACCOUNTS);
            int amount = random.nextInt(200);
            update(credit, -amount, payer);
            update(credit, amount, payee);
            update(record, id, payer, payee, amount, Run.words(random, 5));
            if (amount % 10 == 0) {
                connection.rollback();
            } else {
                connection.commit();
            }
            if (id % (transfers / 4) == 0) {
                report(statement);
            }
        }
        try {
            update(open, 0, 0, "duplicate");
        } catch (SQLException refused) {
            System.out.println("refused with code " + refused.getErrorCode());
        }
    }
}
