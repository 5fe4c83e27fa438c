"""Statements for the places where two optimisations meet, and methods for what needs a thread or a full heap."""
import random

from expressions import INTS, LONGS, Expressions

# A test, the value that it makes safe, and that value's type. Each test fails in a good share of the calls.
TESTED_VALUES = [
    *[("maybe != null", "maybe", "Node")] * 4,
    ("any instanceof Node", "(Node) any", "Node"), ("any instanceof Left", "(Left) any", "Node"),
    ("any != null && any.getClass() == Right.class", "(Right) any", "Node"),
    ("Node.class.isInstance(any)", "Node.class.cast(any)", "Node"),
    *[("things instanceof Node[]", "((Node[]) things)[0]", "Node")] * 2,
    ("things[1] instanceof Node", "(Node) things[1]", "Node"),
    *[("any instanceof Object[]", "(Object[]) any", "Object[]")] * 2,
    ("any instanceof Node[]", "(Node[]) any", "Object[]"),
    ("any instanceof int[]", "(int[]) any", "int[]"), ("any instanceof Marked", "(Valued) any", "Valued"),
    ("type.getSuperclass() != null", "type.getSuperclass()", "Class<?>"),
    ("type.isArray()", "type.getComponentType()", "Class<?>"),
    ("divisor != 0", "divisor", "int"), ("divisor >= 0 && divisor < TABLE.length", "divisor", "int"),
]
# Ways from the value $ to a variable @ of type T, which the compiler may see through. USE and NEXT are drawn below.
DETOURS = [
    "T @ = $;", "T @ = $;", "T @ = $;", "T @ = seldom ? $ : $;", "T[] @s = {$}; T @ = @s[0];",
    "Holder<T> @h = new Holder<>(); @h.held = $; T @ = @h.held;", "T @ = same($);",
    "T @ = $; int[] @n = {0}; for (int @i = @n[0]; @i > 0; @i--) @ = same(@);",
    "T @ = $; boolean[] @b = {false}; for (int @i = 0; @i < (count & 3); @i++) { USE @ = choose(@b[0], NEXT, @); }",
    "T @ = $; for (int @i = 0; @i < 2; @i++) { USE @ = NEXT; }",
    "T @ = $; for (int @i = 0; @i < 3; @i++) { USE @ = NEXT; }",
]
# For each type: what may follow @ in a loop, and uses of it.
SUCCESSORS = {"Node": ["(Node) @.self", "new Left(b)"], "Object[]": ["things", "new Node[2]"],
              "int[]": ["ints", "new int[4]"], "Valued": ["x"], "Class<?>": ["Node.class"], "int": ["@ | 1"]}
USES = {
    "Node": ["a += @.i;", "q += @.l;", "b += @.self instanceof Left ? 1 : 2;", "c += @.next == null ? 1 : @.next.i;",
             "a ^= @.value(b);"],
    "Object[]": ["@[# & 1] = x;", "@[1] = kept;", "a += @.length;", "b += @[0] instanceof Left ? 1 : 2;"],
    "int[]": ["a += @[0];", "@[# & 3] += b;", "c += @.length;"],
    "Valued": ["a += @.value(3);"],
    "Class<?>": ["a += @.isInterface() ? 1 : 2;", "b += @.isInstance(x) ? 1 : 2;", "c += @.isPrimitive() ? 1 : 2;"],
    "int": ["a += b / @;", "q += 1000 % @;", "c += TABLE[@];"],
}
# Operands that are safe by their ranges, as long as the compiler takes them for lengths.
LENGTH_USES = ["a += 1000 / ((@ >> 2) + 1);", "q += 1000L % ((long) (@ >> 3) + 1);", "c += TABLE[@ >> 27];"]
LENGTH_DETOURS = ["int[][] @s = {new int[divisor]}; for (int @i = 0; @i < 2; @i++) { int @ = @s[0].length; USE }",
                  "Holder<int[]> @h = new Holder<>(); @h.held = new int[divisor]; if (seldom) total++;"
                  " for (int @i = 0; @i < 1; @i++) b++; int @ = @h.held.length; USE"]
# Comparisons of objects that an optimisation may part from their barrier, or from the reason why they have none.
IDENTITY_TESTS = [
    "{ Node @ = kept.next; Node @w = (Node) NEXT.compareAndExchange(kept, @, @); BETWEEN a += @w == @ ? 1 : 2; }",
    "{ Node @ = kept.next; Object @w = NEXT.compareAndExchange(kept, @, @); BETWEEN a += @w == @ ? 1 : 2; }",
    "for (int # = maybe == kept ? 200 : 0; # < 60; #++) a = a * 3 + #;",
    "for (int # = 0, @ = any == kept ? 0 : 60; # < @; #++) a = a * 3 + #;",
]
BETWEEN_STEPS = ["", "kept.next = @;", "if (often && @ != null) @.j++;"]
# A value that passes for a Node only because of the array that it has been in.
ROUND_TRIPS = ["((Object[]) nodes)[1] = any; Node @ = nodes[1]; USE",
               "((Object[]) nodes)[1] = any; Node @ = nodes[1]; USE nodes = # == 3 ? Generated.nodes : nodes;"]
# Reads that an access behind a test can be merged with.
EARLIER_READS = ["", "", "a += things[0] == null ? 1 : 0;", "a += things[0] == things[1] ? 1 : 0;",
                 "b += any instanceof Node ? 1 : 0;", "c += any.getClass() == String.class ? 1 : 0;"]

# The arrays, their type, and the constants that go with it.
LANES = [("ints", "more", "int", INTS), ("more", "ints", "int", INTS), ("longs", "longs", "long", LONGS),
         ("chars", "chars", "char", INTS), ("bytes", "bytes", "byte", INTS)]
SHIFTS = ["<<", ">>", ">>>"]

# Ways to lock @, and what may come between two of them: guards, ways out, and what ends the stretch.
LOCKINGS = ["a += @.bump(#);", "synchronized (@) { b += more[#]; }", "synchronized (@) { c += @.bump(ints[#]); }",
            "synchronized (@) { synchronized (@) { q += 100 / (divisor + #); } }", "synchronized (@.self) { a++; }",
            "synchronized (nodes[# & 1]) { if (ints[#] < b) break; }", "synchronized (@) { @.self = nodes[# & 1]; }",
            "a += @.clamp(more[#]);"]
BETWEEN_LOCKS = ["", "", "a += ints[# + shift];", "if (more[#] == c) break;", "if (seldom) continue;", "b += y.shared;",
                 "if (often) c ^= a / divisor;", "b += Thread.holdsLock(@) ? 1 : 2;", "@ = nodes[# & 3];"]

# What is done to a new object @ and its array @s, and the ways in which one of them gets out.
OWN_USES = ["@.i += a;", "@.small = (byte) b;", "@.shared += c;", "@.self = @s;", "@.next = new Left(b);",
            "b += @ == kept ? 1 : 2;", "c += @.next == x ? 1 : 2;", "q += @.sum() + @s[0];", "a += ints[shift];",
            "b += (int) COUNTER.getAndAdd(@, a);", "c += NEXT.compareAndSet(@, (Node) null, x) ? 1 : 2;",
            "a += @.bump(b);", "@s[1] ^= a;"]
WAYS_OUT = ["kept = @;", "kept = @; kept.i++;", "any = @s;", "x = @;", "any = @.self;", "maybe = @.next;",
            "synchronized (@) { kept = @; }", "kept = @; a += 100 / divisor;",
            "total += CROWD[a & 7] == same(@) ? 1 : 2;"]

# A constructor takes one of each, in this order.
CONSTRUCTOR_STEPS = [["last# = this;", "if (!seldom) last# = this;", "apply(w -> (last# = this).hashed(w), 1);", ""],
                     ["Thread.onSpinWait();", "total += kept.shared;", "synchronized (TABLE) { total++; }", ""],
                     ["total += last# == null ? 0 : last#.v();", "total += last# == null ? 0 : last#.hashed(v);"],
                     ["v ^= 5;", "", "", "Thread.onSpinWait();"]]

# A test that holds until another thread runs the statement beside it.
SITE_TESTS = [
    ("(boolean) INVOKER#.invokeExact()", "retarget(SITE#);"),
    ("(boolean) GUARDED#.invokeExact()", "SwitchPoint.invalidateAll(new SwitchPoint[] {POINT#});"),
    ("!POINT#.hasBeenInvalidated()", "SwitchPoint.invalidateAll(new SwitchPoint[] {POINT#});"),
    ("site.getTarget() == TRUE", "retarget(SITE#);"),
]


def tested_use(make: Expressions, name: str) -> str:
    """A loop around an invariant access, which is safe only behind an invariant test."""
    dice = make.dice
    uses: list[str] = []
    if make.chance(0.12):
        test, value, kind = dice.choice(["often", "often", "!seldom"]), "", "Node"
        body = dice.choice(ROUND_TRIPS)
    elif make.chance(0.1):
        test, value, kind = "divisor >= 0", "", "int"
        body, uses = dice.choice(LENGTH_DETOURS), LENGTH_USES
    else:
        test, value, kind = dice.choice(TESTED_VALUES)
        body = dice.choice([detour for detour in DETOURS if "T[]" not in detour or "<" not in kind]) + " USE"
        test = make.condition(0) if make.chance(0.1) else test
    body = body.replace("<T>", "<Integer>" if kind == "int" else "<T>").replace("NEXT", "%").replace("USE", "~")
    body = body.replace("T", kind).replace("%", dice.choice(SUCCESSORS[kind]))
    body = body.replace("$", f"({value})")
    while "~" in body:
        body = body.replace("~", dice.choice(uses or USES[kind]), 1)
    loop = f"{dice.choice(EARLIER_READS)} for (int # = 0; # < count; #++) {{ if ({test}) {{ {body} }} else b++; }}"
    return "{ " + loop.replace("@", name).replace("#", name + "k") + " }"


def chosen_constant(dice: random.Random, counter: str) -> str:
    """A loop that can be unswitched and then vectorised, in which a flag chooses an operand."""
    target, source, kind, constants = dice.choice(LANES)
    operator = dice.choice(SHIFTS * 2 + ["+", "-", "*", "/", "%", "&", "|", "^"])
    first, second = (dice.choice(INTS if operator in SHIFTS else constants[1:]) for _ in range(2))
    operands = [f"{source}[#]", f"({dice.choice(['seldom', '!seldom', 'seldom', 'often'])} ? {first} : {second})"]
    if dice.random() < 0.15:
        operands.reverse()
    body = f"{target}[#] = ({kind}) ({operands[0]} {operator} {operands[1]});"
    return f"for (int # = 0; # < {target}.length; #++) {body}".replace("#", counter)


def identity_test(dice: random.Random, name: str) -> str:
    statement = dice.choice(IDENTITY_TESTS).replace("BETWEEN", dice.choice(BETWEEN_STEPS))
    return statement.replace("@", name).replace("#", name + "k")


def repeated_locks(dice: random.Random, name: str) -> str:
    """A loop that takes a lock again soon after it has released it."""
    steps = [dice.choice(choices) for _ in range(dice.randint(1, 3)) for choices in (BETWEEN_LOCKS, LOCKINGS)]
    loop = f"for (int # = 0; # < count; #++) {{ {' '.join(steps)} {dice.choice(BETWEEN_LOCKS)} }}"
    check = "c += Thread.holdsLock(@) ? 3 : 4;"
    return f"{{ Node @ = {dice.choice(['x', 'kept'])}; {loop} {check} }}".replace("@", name).replace("#", name + "k")


def late_escape(dice: random.Random, name: str) -> str:
    """Objects that escape on some paths, after which they are mostly not used again."""
    def uses(most: int) -> str:
        return " ".join(dice.choices(OWN_USES, k=dice.randint(0, most)))

    body = uses(2)
    for test in dice.sample(["seldom", "often", "(a & 3) == 0", "divisor > 15"], dice.randint(1, 2)):
        body = f"{uses(2)} if ({test}) {{ {uses(1)} {dice.choice(WAYS_OUT)} {uses(2)} }} else {{ {body} }}"
    made, loop = "Node @ = new Node(a); int[] @s = {b, c};", "for (int @k = 0; @k < (count & 3); @k++)"
    shapes = [f"{{ {made} {body} }}", f"{loop} {{ {made} {body} }}"] * 2
    shapes += [f"{{ {made} {loop} {{ {body} }} }}", f"{{ {made} {body} {uses(1)} }}"]
    return dice.choice(shapes).replace("@", name)


def leaking_record(dice: random.Random, number: int) -> str:
    """A record whose constructor may let `this` out, and read its field through that."""
    steps = " ".join(dice.choice(choices) for choices in CONSTRUCTOR_STEPS)
    return (f"static Leaky# last#;\nrecord Leaky#(int v) {{ Leaky# {{ {steps} }}\n"
            "int hashed(int w) { return 31 * v + w; } }\n"
            "static int leak#(int v) { return new Leaky#(v).v() + (last# == null ? 0 : last#.v()); }\n"
            ).replace("#", str(number))


def spinner(dice: random.Random, number: int) -> str:
    """A loop that only a changed call site ends, and `void finale#()`, which changes it from another thread."""
    test, change = dice.choice(SITE_TESTS)
    body = dice.choice(["", "sum += turn;", "sum ^= TABLE[(int) turn & 7];", "edge++;"])
    return f"""
static final MutableCallSite SITE# = new MutableCallSite(TRUE);
static final SwitchPoint POINT# = new SwitchPoint();
static final MethodHandle INVOKER# = SITE#.dynamicInvoker(), GUARDED# = POINT#.guardWithTest(TRUE, FALSE);
static long spin#(MutableCallSite site, long turns) throws Throwable {{
long sum = 0;
for (long turn = 0; turn < turns && {test}; turn++) {{ {body} }}
return sum;
}}
static void finale#() throws Throwable {{ interruptSpinning(turns -> spin#(SITE#, turns), () -> {{ {change} }}); }}
""".replace("#", str(number))


def exhauster(dice: random.Random, number: int) -> str:
    """A method that fills the heap while it has objects and locks that need not exist, and `void finale#()`."""
    check = "if (tally == null || parts == null || tally.i != steps || parts[1] != steps) isBroken = true;"
    body = "chain = new Chain(chain); tally.i++; parts[1]++; steps++;"
    wrappers = ["synchronized (tally) {{ {} }}", "synchronized (parts) {{ {} }}", "synchronized (TABLE) {{ {} }}",
                "try {{ {} }} catch (OutOfMemoryError e#) {{ CHECK throw e#; }}", "try {{ {} }} finally {{ CHECK }}"]
    for wrapper in dice.sample(wrappers, dice.randint(1, 3)):
        body = wrapper.format(body)
    return f"""
static {dice.choice(['', 'synchronized '])}long exhaust#(long turns) {{
Node tally = new Node(0);
int[] parts = new int[{dice.choice([2, 9, 32])}];
int steps = 0;
for (long turn = 0; turn < turns; turn++) {{ {body.replace("CHECK", check)} }}
return tally.i + parts[1];
}}
static void finale#() throws Throwable {{ fillHeap(turns -> exhaust#(turns)); }}
""".replace("#", str(number))
