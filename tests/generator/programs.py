"""Random Java programs: a seed gives one class, which prints a checksum for each of its methods.

Every method is called for some hundred rounds. Its arguments turn hostile in the later ones (null, short arrays, arrays
that are one and the same, classes that were not loaded before), so that what the compiler assumed early on fails.
"""

import random
from pathlib import Path

import hazards
from expressions import LOCALS, OBJECTS, TYPES, Expressions

METHOD_COUNT = 12
RECORD_COUNT = 2
EXCEPTIONS = ["ArithmeticException", "IndexOutOfBoundsException", "NullPointerException", "ClassCastException",
              "ArrayStoreException", "Oops", "RuntimeException", "RuntimeException", "RuntimeException"]

# In these, # is the loop's counter. The last few would wrap around, were it not for a break.
LOOPS = ["int # = 0; # < 3; #++", "int # = 7; # >= 2; # -= 2",
         "int # = 0; # < ints.length; #++", "int # = 0; # < count; #++", "int # = 0; # < count; #++",
         "int # = 1; # <= count; #++", "int # = ints.length - 1; # >= 0; #--", "int # = count; # > shift; #--",
         "int # = shift; # < count; # += 2", "int # = 0; # < 7; #++", "int # = count; # >= 0; # -= 3",
         "int # = 0; # != count; #++", "int # = count; --# >= 0;", "int # = count; #-- > 0;",
         "int # = 0; # < more.length; #++", "int # = 0; count > #; # += 4"]
WRAPPING_LOOPS = ["int # = 0; # <= edge; #++", "int # = edge - 9; # < edge; # += 4", "int # = 0; # < edge; # += 65536",
                  "int # = 5; # >= ~edge; #--", "int # = edge - 3; # <= edge; #++"]

# Small enough to be unrolled or vectorised.
LOOP_BODIES = ["ints[{index}] += more[{index}];", "a += ints[#];", "p += more[#];", "ints[#] = more[# + 1] ^ {int};",
               "b = b * 31 + #;", "doubles[#] = doubles[{index}] * d;", "c = Math.max(c, ints[{index}]);",
               "bytes[#] += c;", "q ^= longs[{index}] >>> 3;", "if (# >= 22 + shift) a++; else b += more[#];",
               "ints[#] = ints[#] < more[#] ? -a : Math.abs(more[#]) >> b;",
               "more[#] = Integer.rotateLeft(ints[#], 7) << more[#];", "doubles[#] = -Math.floor(doubles[#] * d);",
               "if (shift > 0) ints[#] += c; else more[#] = a;", "if (ints[#] > b) more[#] = #;",
               "if (more[#] == c) break; ints[#] = b;", "a += #; if (ints[#] < a) break;",
               "nodes[# & 3] = x;", "x.i += ints[#];", "a += CROWD[# & 5].value(b);",
               "b ^= ((Valued) (# == shift ? x : CROWD[# & 5])).value(#);", "c += quotientOrZero(ints, #, maybe);",
               "d = Math.min(d, doubles[#]);", "f = Math.max(ints[#] / f, f);", "doubles[#] = Math.max(more[#], -d);",
               "ints[#] = (int) (doubles[#] * 1e8);", "bytes[#] = (byte) (ints[#] * f);", "chars[#] += bytes[#] & 255;",
               "more[#] = (int) (longs[#] * p >> 7) + #;", "a -= ints[#]; c = Math.min(c, more[#]); q += more[#];",
               "if (more[#] > c) c = more[#];", "ints[#] = more[# - shift] + ints[# + shift];",
               "ints[#] += ints[# - 1];", "ints[#] = Math.min(Math.min(ints[# - 1] + 1, more[#]), more[# - 1] + b);",
               "ints[#] = ints[# + 1] ^ a; more[#]++;", "doubles[#] = doubles[# - 1] * 0.5 + more[#];",
               "a += isOn() ? ints[#] : 3;", "p = more[#] + p * 31;", "q = Math.max(q, longs[#] * q >> 3);",
               "a += ints[x.j++ & 15] + y.j;", "x.l = y.l + #;", "ints[3] += more[#];", "total = total * 3 + ints[#];"]
# Loops whose index # is no int counter. @ is a fresh name.
CAST_LOOPS = ["for (long @ = shift; @ < count; @++) { int # = (int) @; BODY }",
              "for (long @ = count; --@ >= shift;) { int # = (int) @; BODY }",
              "for (long @ = edge; @ <= edge + (long) count; @ += 2) { int # = (int) (@ - edge); BODY }",
              "for (long @ = Long.MAX_VALUE - count; @ < Long.MAX_VALUE; @++) { int # = (int) (~0 - @); BODY }",
              "for (int @ = count, # = shift; @-- > 0; #++) { BODY }",
              "for (int @ = 0, # = count; @ < count; @++, #--) { BODY }",
              "for (int @ = edge - count, # = 1; @ < edge; @++, # += 2) { BODY }"]

SIMPLE_STATEMENTS = [
    "@ = new Node({int});", "@ = new Left({int});", "@ = new Right({int});", "@ = {object};",
    "@ = {test} ? {object} : new Node({int});", "@.next = {object};", "@.next = new Left({int});",
    "kept = {object};", "nodes[{int} & 3] = {object};", "@.flag = {test};", "flags[{index}] = {test};",
    "a += ((Left) {object}).extra;", "ints = new int[16];", "more = ints;", "more = ints.clone();",
    "more = new int[({index}) % 64];", "System.arraycopy(ints, {index}, more, {int} & 3, {int} & 3);",
    "boxed += {int};", "b ^= boxed;", "java.util.Arrays.fill(more, {int});",
    "c += java.util.Arrays.mismatch(ints, more);", "if ({test}) throw new Oops({int});",
    "if ({test}) return {long};", "nodes = java.util.Arrays.copyOf(nodes, 5);",
    "c += (new int[2][{int} & 3])[1].length;", "COUNTER.compareAndSet({object}, {int} & 1, {int});",
    "NEXT.compareAndSet(@, {object}, {object});", "any = {object};", "maybe = {object};",
    "System.arraycopy(bytes, {index}, bytes, {int} & 3, 5);", "System.arraycopy(nodes, 0, nodes, 1, 2);",
    "System.arraycopy(more, 1, ints, 0, 3);", "c += TABLE.clone()[{int} & 15];", "nodes = nodes.clone();",
    "COUNTER.set({object}, {int});", "b += (int) COUNTER.get(@);", "NEXT.set(@, {object});",
    "if ({test}) SWITCH.setTarget({test} ? TRUE : FALSE);",
]


class Method:
    """Makes the body of one method, which may call those with lower numbers."""

    def __init__(self, dice: random.Random, number: int) -> None:
        self.dice = dice
        self.number = number
        self.make = Expressions(dice)
        self.names = 0
        self.calls_left = 1

    def fresh_name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def block(self, depth: int) -> str:
        return "{\n" + "".join(self.statement(depth) + "\n" for _ in range(self.dice.randint(1, 3))) + "}"

    def assignment(self) -> str:
        kind = self.dice.choice(TYPES)
        place = self.make.place(kind)
        operators = ["+=", "-=", "*="] + ["^=", "^="] * (kind in ("int", "long"))
        operators += ["="] * (kind != "int" or place in LOCALS[kind])
        return f"{place} {self.dice.choice(operators)} {self.make.value(kind, 3)};"

    def loop(self, depth: int) -> str:
        counter = self.fresh_name("i")
        self.make.counters.append(counter)
        if self.make.chance(0.6):
            body = self.block(depth - 1)
        else:
            body = self.make.fill(self.dice.choice(LOOP_BODIES), 0).replace("#", counter)
        jump = ""
        if self.make.chance(0.2):
            jump = f"if ({self.make.condition(1)}) {self.dice.choice(['break', 'continue'])};"
        self.make.counters.pop()
        if self.make.chance(0.2):
            loop = self.dice.choice(CAST_LOOPS).replace("@", counter + "c").replace("#", counter)
            return loop.replace("BODY", f"{jump} {body}")
        if self.make.chance(0.15):
            return f"{{ int {counter} = shift; do {{ {jump} {body} }} while (++{counter} < count); }}"
        if self.make.chance(0.2):
            fuel = self.fresh_name("fuel")
            header = self.dice.choice(WRAPPING_LOOPS).replace("#", counter)
            return f"{{ int {fuel} = 0; for ({header}) {{ if (++{fuel} > 9) break; {jump} {body} }} }}"
        return f"for ({self.dice.choice(LOOPS).replace('#', counter)}) {{ {jump} {body} }}"

    def attempt(self, depth: int) -> str:
        name = self.fresh_name("e")
        text = f"try {self.block(depth - 1)} catch ({self.dice.choice(EXCEPTIONS)} {name}) "
        text += f"{{ b += code({name}); {self.statement(0)} }}"
        return text + (f" finally {{ {self.assignment()} }}" if self.make.chance(0.3) else "")

    def switch(self, depth: int) -> str:
        keys = self.dice.sample(self.dice.choice([range(8), range(-40, 40)]), 4)
        cases = "".join(f"case {key}: {self.statement(depth - 1)} {'break;' * self.make.chance(0.7)}\n" for key in keys)
        key = f"{self.make.value('int', 1)} % 41 >> {self.dice.choice([0, 2])}"
        return f"switch ({key}) {{\n{cases}default: {self.statement(0)} }}"

    def temporary(self, depth: int) -> str:
        """Objects that escape only on some path, if at all."""
        name = self.fresh_name("t")
        escapes = ["", "", f"if ({{test}}) kept = {name};", f"if ({{test}}) x = {name}.next;"]
        escape = self.make.fill(self.dice.choice(escapes), 1)
        lock = f"synchronized ({name})" if self.make.chance(0.4) else ""
        return (f"{{ Node {name} = new Node({self.make.value('int', 1)}); {name}.next = new Right(b); "
                f"int[] {name}s = {{a, 2, c}};\n"
                f"for (int {name}i = 0; {name}i < (count & 3); {name}i++) {lock} {{ "
                f"{name}.small += {self.make.value('int', 1)}; "
                f"{self.statement(depth - 2)} {name}s[1] += {name}.next.bump(a); {escape} }}\n"
                f"q += {name}.i + {name}.small + {name}.next.j + {name}s[1] + {name}s[2]; }}")

    def merged(self, depth: int) -> str:
        """New objects that meet in a phi, one of which may still have a name of its own."""
        name = self.fresh_name("m")
        late = self.dice.choice(["", "", f"if ({{test}}) kept = {name};", f"if ({{test}}) {name}first.i++;",
                                 f"if ({{test}} && {name} == {name}first) q++;"])
        repeat = (f"for (int {name}i = 0; {name}i < (count & 3); {name}i++)" if self.make.chance(0.6)
                  else f"if ({self.make.condition(1)})")
        return (f"{{ Node {name}first = new Node({self.make.value('int', 1)}), {name} = {name}first;\n"
                f"{repeat} {{ {self.statement(depth - 2)} {name} = new Node({name}.i + {self.make.value('int', 1)}); "
                f"{name}.small = (byte) a; }}\n{self.make.fill(late, 1)} q += {name}.i + {name}.small; }}")

    def call(self) -> str:
        self.calls_left -= 1
        callee = f"method{self.dice.randrange(self.number)}"
        return self.make.fill("p += " + callee + "(round, {int}, {long}, {object}, {object}, more, ints);", 1)

    def statement(self, depth: int) -> str:
        if depth > 0 and len(self.make.counters) < 2 and self.make.chance(0.2):
            name = self.fresh_name("h")
            if self.make.chance(0.3):
                return hazards.chosen_constant(self.dice, name)
            if self.make.chance(0.15):
                return hazards.identity_test(self.dice, name)
            if self.make.chance(0.25):
                return hazards.repeated_locks(self.dice, name)
            if self.make.chance(0.3):
                return hazards.late_escape(self.dice, name)
            return hazards.tested_use(self.make, name)
        roll = self.dice.random()
        if depth <= 0 or roll < 0.35:
            if self.number > 0 and self.calls_left > 0 and not self.make.counters and self.make.chance(0.05):
                return self.call()
            if self.make.chance(0.7):
                return self.assignment()
            return self.make.fill(self.dice.choice(SIMPLE_STATEMENTS), 1).replace("@", self.dice.choice(OBJECTS))
        if roll < 0.52:
            otherwise = f" else {self.block(depth - 1)}" if self.make.chance(0.5) else ""
            return f"if ({self.make.condition(2)}) {self.block(depth - 1)}{otherwise}"
        if roll < 0.72 and len(self.make.counters) < 2:
            return self.loop(depth)
        if roll < 0.86:
            return self.attempt(depth)
        if roll < 0.9:
            return self.switch(depth)
        if roll < 0.93:
            return f"synchronized ({self.make.object()}) {self.block(depth - 1)}"
        return self.temporary(depth) if roll < 0.975 else self.merged(depth)

    def text(self) -> str:
        # Most parts catch what they throw, or little of the method would ever run.
        parts = [self.statement(3) for _ in range(self.dice.randint(1, 5))]
        caught = "try { %s } catch (RuntimeException e) { c ^= code(e); }\n"
        body = "".join(caught % part if self.make.chance(0.6) else part + "\n" for part in parts)
        modifier = "synchronized " if self.make.chance(0.1) else ""
        return f"""
static {modifier}long method{self.number}(int round, int a, long p, Node x, Node y, int[] ints, int[] more) {{
int b = round, c = a >> 3, count = Generated.count, shift = Generated.shift, edge = Generated.edge;
final int seed = a;
long q = p ^ a;
double d = a * 0.25;
float f = round;
Integer boxed = b;
Node z = new Node(c);
Node[] nodes = Generated.nodes;
Node maybe = Generated.maybe;
Object any = Generated.any;
Object[] things = Generated.things;
Class<?> type = Generated.type;
int divisor = Generated.divisor;
boolean often = Generated.often, seldom = Generated.seldom;
{body}
return a + 31L * b + 961L * c + p + 7 * q + Double.doubleToLongBits(d) + Float.floatToIntBits(f) + z.j + boxed;
}}
"""


def generate(seed: int) -> str:
    """The source of a class named Generated."""
    dice = random.Random(seed)
    methods = "".join(Method(dice, number).text() for number in range(METHOD_COUNT))
    methods += "".join(hazards.leaking_record(dice, number) for number in range(RECORD_COUNT))
    methods += hazards.spinner(dice, 0) + hazards.exhauster(dice, 1)
    cases = "".join(f"case {n}: return method{n}(round, a, p, x, y, ints, more);\n" for n in range(METHOD_COUNT))
    frame = (Path(__file__).parent / "frame.java.in").read_text()
    return frame.replace("@METHODS@", methods).replace("@CASES@", cases).replace("@COUNT@", str(METHOD_COUNT))
