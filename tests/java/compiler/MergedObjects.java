package compiler;

/** Objects that meet in a phi keep their fields and their identity when a rare path needs them after all. */
public class MergedObjects {
    static final int ROUNDS = 20_000;
    static Object kept;

    record Vector(double x, long y, String name) {
        Vector plus(int step) {
            return new Vector(x + step, y * 3 + step, name);
        }
    }

    static final class Cell {
        int value;
        byte small;

        Cell(int value) {
            this.value = value;
            small = (byte) (value * 7);
        }
    }

    static long carried(int round) {
        Vector sum = new Vector(round, 1, "sum");
        Double total = 0.5;
        for (int step = 0; step < 9; step++) {
            Vector before = sum;
            sum = sum.plus(step);
            total += step;
            if (round == ROUNDS - 1 && step == 5) {
                kept = before + " " + sum + " " + total + " " + (before == sum);
            }
        }
        return (long) (sum.x + total) + sum.y + sum.name.length();
    }

    static long chosen(int round) {
        Cell cell = round % 3 == 0 ? new Cell(round) : new Cell(-round);
        if (round == ROUNDS - 1) {
            Cell alias = cell;
            alias.value++;
        }
        return cell.value + cell.small;
    }

    static long stillNamed(int round) {
        Cell first = new Cell(round);
        Cell cell = round % 3 == 0 ? new Cell(5) : first;
        if (round == ROUNDS - 1) {
            first.value = 0;
            return cell.value + (cell == first ? 1000 : 0);
        }
        return cell.value;
    }

    static long writtenAfterwards(int round) {
        Cell first = new Cell(round);
        Cell cell = first;
        long sum = 0;
        for (int step = 0; step < 3; step++) {
            first.value += step + 1;
            sum += cell.value;
            cell = new Cell(step);
        }
        return sum;
    }

    public static void main(String[] arguments) {
        long[] sums = new long[4];
        for (int round = 0; round < ROUNDS; round++) {
            sums[0] += carried(round);
            sums[1] += chosen(round);
            sums[2] += stillNamed(round);
            sums[3] += writtenAfterwards(round);
        }
        System.out.println(java.util.Arrays.toString(sums) + " " + kept);
    }
}
