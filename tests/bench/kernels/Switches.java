/** A switch in a loop: runs a random program on a small register machine. */
public final class Switches extends Kernel {
    private final int runs = parameter("runs", 3_000, 30);
    private final int[] program = dice.ints(400, 1 << 9);

    private Switches(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Switches(arguments).measure();
    }

    @Override
    long iterate() {
        int[] registers = {1, 2, 3, 5, 8, 13, 21, 34};
        long checksum = 0;
        for (int run = 0; run < runs; run++) {
            registers[run & 7] += run;
            checksum = mix(checksum, execute(registers));
        }
        return checksum;
    }

    private int execute(int[] registers) {
        for (int counter = 0; counter < program.length; counter++) {
            int target = program[counter] >> 3 & 7;
            int operand = registers[program[counter] >> 6];
            switch (program[counter] & 7) {
                case 0 -> registers[target] += operand;
                case 1 -> registers[target] -= operand >> 1;
                case 2 -> registers[target] *= operand | 1;
                case 3 -> registers[target] ^= operand >>> 3;
                case 4 -> registers[target] += operand % 1021;
                case 5 -> registers[target] = ~operand + counter;
                case 6 -> counter += (operand & 63) == 0 ? 1 : 0;
                default -> registers[target]++;
            }
        }
        return registers[0];
    }
}
