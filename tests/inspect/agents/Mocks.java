package agents;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

/** Mockito's inline mocks of a final class, whose real methods are hot by then. */
public class Mocks {
    static final class Price {
        int of(int count) {
            return 3 * count;
        }
    }

    static long total(Price price) {
        long sum = 0;
        for (int turn = 0; turn < 200_000; turn++) {
            sum += price.of(1);
        }
        return sum;
    }

    public static void main(String[] arguments) {
        System.out.println(total(new Price()));
        Price mocked = mock(Price.class), spied = spy(new Price());
        when(mocked.of(2)).thenReturn(42);
        System.out.println(mocked.of(2) + " " + mocked.of(3) + " " + spied.of(3) + " " + total(new Price()));
        verify(spied).of(3);
        System.out.println(mocked.getClass() == Price.class);
    }
}
