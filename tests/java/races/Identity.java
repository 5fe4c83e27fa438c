package races;

/** References to one object are equal, whichever copy of it each points to. */
final class Identity extends Race {
    private final Item[] first = items();
    private final Item[] second = first.clone();

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Item held = first[index];
        // The write moves the object if it is due to move, and the store gives one array its new address.
        held.count++;
        second[index] = held;
        check(first[index] == second[index] && held.equals(second[index]), "an object differs from itself");
        int other = random(SIZE);
        check(first[other] == second[other], "an object differs from itself");
        check((held != second[other]) == (index != other), "two objects are equal");
    }
}
