# Python 2, for Jython: generators, dictionaries, long integers, regular expressions and a Java interface.
import heapq
import re
from collections import Counter
from fractions import Fraction
from java.util import ArrayList, Collections, Comparator, Random


class ByLength(Comparator):
    def compare(self, a, b):
        return cmp((len(a), a), (len(b), b))


def primes(limit):
    composites = {}
    for number in xrange(2, limit):
        if number not in composites:
            yield number
        for factor in composites.pop(number, [number]):
            composites.setdefault(number + factor, []).append(factor)


def shortest_path(random, side):
    costs = dict(((x, y), random.nextInt(9)) for x in range(side) for y in range(side))
    frontier = [(0, 0, 0)]
    while True:
        distance, x, y = heapq.heappop(frontier)
        if x == y == side - 1:
            return distance
        for step in (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1):
            try:
                heapq.heappush(frontier, (distance + costs.pop(step),) + step)
            except KeyError:
                pass


def main(rounds):
    random = Random(1)
    for turn in range(rounds):
        text = " ".join("%x" % random.nextInt(5000) for _ in range(3000))
        counts = Counter(re.findall(r"\b[a-f]\w*", text))
        words = ArrayList(counts.keys())
        Collections.sort(words, ByLength())
        harmonic = sum(Fraction(1, n) for n in range(1, 150 + turn))
        print sum(primes(15000)), shortest_path(random, 35), words[0], max(counts.values()), harmonic.numerator % 1000003
