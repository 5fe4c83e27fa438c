package junit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Input for the console: tests that pass, abort and fail. */
class SampleTests {
    static IntStream numbers() {
        return IntStream.range(0, Integer.getInteger("cases"));
    }

    @ParameterizedTest
    @MethodSource("numbers")
    void parsesWhatItPrints(int number) {
        assumeTrue(number % 100 != 0);
        assertEquals(number, Integer.parseInt(Integer.toString(number, 7), 7));
    }

    @Nested
    class Failures {
        @Test
        void expected() {
            assertThrows(NumberFormatException.class, () -> Integer.parseInt("seven"));
        }

        @Test
        void unexpected() {
            assertEquals("left", "right");
        }
    }
}
