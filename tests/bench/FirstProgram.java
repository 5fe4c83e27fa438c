import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** What a newcomer writes first: a record, lambdas, a stream and printf. Measures the linking of invokedynamic. */
public final class FirstProgram {
    record Planet(String name, double gravity) {}

    public static void main(String[] arguments) {
        List<Planet> planets = List.of(new Planet("Earth", 9.81), new Planet("Mars", 3.71), new Planet("Venus", 8.87));
        String heavy = planets.stream().filter(planet -> planet.gravity() > 5)
                .sorted(Comparator.comparingDouble(Planet::gravity)).map(Planet::name)
                .collect(Collectors.joining(", "));
        Planet mars = planets.get(1);
        System.out.printf("%s of %d, and %.1f on %s%n", heavy, planets.size(), mars.gravity(), mars);
    }
}
