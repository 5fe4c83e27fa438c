"""Random Java expressions over a fixed set of variables, leaning towards the corners of each type."""

import random

INTS = ["0", "1", "-1", "2", "3", "5", "7", "8", "10", "31", "32", "33", "63", "64", "127", "128", "255", "-128",
        "1000", "65535", "65536", "-7", "-16", "Integer.MAX_VALUE", "Integer.MIN_VALUE", "0x7ffffffe", "0x55555555"]
LONGS = ["0L", "1L", "-1L", "3L", "10L", "64L", "-9L", "0xffffffffL", "0x100000000L", "1000000007L", "Long.MAX_VALUE",
         "Long.MIN_VALUE", "0x123456789abcdefL"]
DOUBLES = ["0.0", "-0.0", "1.0", "-1.5", "0.5", "4.0", "0.1", "1e300", "2147483648.0", "-9.3e18", "Double.NaN",
           "Double.POSITIVE_INFINITY", "Double.MIN_VALUE"]
FLOATS = ["0f", "-0f", "1f", "2f", "-2.5f", "0.3f", "3e38f", "16777216f", "Float.NaN"]
LITERALS = {"int": INTS, "long": LONGS, "double": DOUBLES, "float": FLOATS}
LOCALS = {"int": ["a", "b", "c"], "long": ["p", "q"], "double": ["d"], "float": ["f"]}
FIELDS = {"int": ["i", "j", "i", "small", "letter", "half", "shared"], "long": ["l"], "double": ["d"], "float": ["f"]}
ARRAYS = {"int": ["ints", "ints", "more", "bytes", "chars"], "long": ["longs"], "double": ["doubles"]}
OBJECTS = ["x", "y", "z"]
TYPES = ["int", "int", "int", "long", "double", "float"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]

# Each has the types of its operands between braces.
CALLS = {
    "int": ["Math.min({int}, {int})", "Math.max({int}, {int})", "Math.abs({int})", "Integer.bitCount({int})",
            "Long.numberOfLeadingZeros({long})", "Integer.numberOfTrailingZeros({int})", "Integer.reverseBytes({int})",
            "Integer.rotateLeft({int}, {int})", "Integer.rotateRight({int}, {int})", "Long.compare({long}, {long})",
            "Double.compare({double}, {double})", "Float.floatToIntBits({float})", "Math.floorMod({int}, 7)",
            "Integer.valueOf({int}).intValue()", "apply(v -> v * 3 + seed, {int})", "{object}.value({int})",
            "((Valued) {object}).value({int})", "TEXT.charAt({index})", "TEXT.indexOf({int} & 127, {index})",
            "TEXT.substring({index}).compareTo(\"fox\")", "new Pair({int}, {long}).mix()", "{object}.bump({int})",
            "(int) COUNTER.getAndAdd({object}, {int})", "java.util.Objects.checkIndex({index}, 12)",
            "(byte) {int}", "(char) {int}", "(short) {int}", "(int) {long}", "(int) {double}", "(int) {float}",
            "ints.length", "TABLE[{index}]", "leak0({int})", "leak1({int})"],
    "long": ["Math.max({long}, {long})", "Math.abs({long})", "Long.rotateLeft({long}, {int})",
             "Long.reverseBytes({long})", "Math.multiplyHigh({long}, {long})", "Double.doubleToLongBits({double})",
             "Long.valueOf({long}).longValue()", "(long) {int}", "({int} & 0xffffffffL)", "(long) {double}",
             "(long) {float}"],
    "double": ["Math.sqrt({double})", "Math.abs({double})", "Math.floor({double})", "Math.ceil({double})",
               "Math.rint({double})", "Math.min({double}, {double})", "(double) {int}", "(double) {long}",
               "(double) {float}"],
    "float": ["Math.abs({float})", "(float) {int}", "(float) {long}", "(float) {double}"],
}


class Expressions:
    """Makes the expressions of one method. `counters` are the variables of the loops around the current statement."""

    def __init__(self, dice: random.Random) -> None:
        self.dice = dice
        self.counters: list[str] = []

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    def fill(self, template: str, depth: int) -> str:
        """Replaces each {kind} with an expression of that kind."""
        head, *holes = template.split("{")
        for hole in holes:
            kind, rest = hole.split("}", 1)
            head += (self.index() if kind == "index" else self.object() if kind == "object" else
                     self.condition(depth) if kind == "test" else self.value(kind, depth)) + rest
        return head

    def index(self) -> str:
        """Usually within the 16 or so elements that arrays have."""
        if self.counters and self.chance(0.8):
            counter = self.dice.choice(self.counters)
            return self.dice.choice([counter] * 6 + [f"{counter} + 1", f"{counter} - 1", f"2 * {counter}",
                                                     f"15 - {counter}", f"{counter} + shift", f"{counter} - shift",
                                                     f"{counter} >> 1"])
        local = self.dice.choice(LOCALS["int"])
        return self.dice.choice([f"{local} & 7", f"{local} & 7", f"{local} >>> 29", f"({local} & 255) % 11", "shift",
                                 str(self.dice.randrange(12)), f"{local} & 15"])

    def object(self) -> str:
        name = self.dice.choice(OBJECTS)
        return self.dice.choice([name] * 8 + [f"{name}.next", f"nodes[{self.dice.randrange(4)}]", "kept"])

    def place(self, kind: str) -> str:
        """Something that can be assigned to."""
        roll = self.dice.random()
        if roll < 0.5:
            return self.dice.choice(LOCALS[kind])
        if roll < 0.72 and kind in ARRAYS:
            return f"{self.dice.choice(ARRAYS[kind])}[{self.index()}]"
        if roll < 0.76 and kind == "int":
            return "total"
        return f"{self.object()}.{self.dice.choice(FIELDS[kind])}"

    def value(self, kind: str, depth: int) -> str:
        roll = self.dice.random()
        if depth <= 0 or roll < 0.2:
            if self.chance(0.05):
                first, second = self.dice.sample(LITERALS[kind], 2)
                return f"({self.dice.choice(['often', 'seldom'])} ? {first} : {second})"
            if self.chance(0.3):
                return f"({self.dice.choice(LITERALS[kind])})"
            if kind == "int" and self.counters and self.chance(0.3):
                return self.dice.choice(self.counters)
            return f"(+{self.place(kind)})"
        if roll < 0.4:
            return f"({self.fill(self.dice.choice(CALLS[kind]), depth - 1)})"
        if roll < 0.48:
            return f"({self.condition(depth - 1)} ? {self.value(kind, depth - 1)} : {self.value(kind, depth - 1)})"
        if roll < 0.52:
            return f"(-{self.value(kind, depth - 1)})"
        return self.binary(kind, depth - 1)

    def binary(self, kind: str, depth: int) -> str:
        is_integer = kind in ("int", "long")
        operator = self.dice.choice(["+", "+", "-", "*", "/", "%"] + ["&", "|", "^", "<<", ">>", ">>>"] * is_integer)
        left = self.value(kind, depth)
        if operator in ("<<", ">>", ">>>"):
            return f"({left} {operator} {self.value('int', depth - 1)})"
        if operator in "/%" and is_integer:
            if self.chance(0.6):
                return f"({left} {operator} ({self.dice.choice(LITERALS[kind][1:])}))"
            return f"({left} {operator} ({self.value(kind, depth)} | {int(self.chance(0.8))}))"
        return f"({left} {operator} {self.value(kind, depth)})"

    def condition(self, depth: int) -> str:
        roll = self.dice.random()
        if roll < 0.15:  # false until the code has been compiled
            return f"(round > {self.dice.randrange(100, 400)} && (round & {self.dice.choice([1, 7, 31])}) == 0)"
        if roll < 0.3:
            return self.fill(self.dice.choice(["({object} == {object})", "({object}.next != null)",
                                               "({object} instanceof Left)", "({object} instanceof Marked)",
                                               "({object}.getClass() == Right.class)", "{object}.flag",
                                               "{object}.isSmall()", "flags[{index}]", "often", "seldom", "isOn()",
                                               "(any instanceof Object[])", "(things instanceof Node[])"]), depth)
        if roll < 0.42 and depth > 0:
            return f"({self.condition(depth - 1)} {self.dice.choice(['&&', '||'])} !{self.condition(depth - 1)})"
        if roll < 0.5:
            return f"(({self.dice.choice(LOCALS['int'])} & {self.dice.choice([1, 4, 6])}) == 0)"
        kind = self.dice.choice(TYPES)
        return f"({self.value(kind, depth - 1)} {self.dice.choice(COMPARISONS)} {self.value(kind, depth - 1)})"
