// Closures, prototypes, regular expressions, JSON, exceptions and calls into Java.
var seed = 1;

function random(bound) {
    seed = seed * 16807 % 2147483647;
    return seed % bound;
}

function Tree(key) {
    this.key = key;
    this.left = this.right = null;
}

Tree.prototype.insert = function (key) {
    var side = key < this.key ? "left" : "right";
    this[side] ? this[side].insert(key) : this[side] = new Tree(key);
};

Tree.prototype.height = function () {
    return 1 + Math.max(this.left ? this.left.height() : 0, this.right ? this.right.height() : 0);
};

function queens(size, placed) {
    var total = placed.length === size ? 1 : 0;
    for (let column = 0; column < size; column++) {
        if (placed.every((other, row) => other !== column && Math.abs(other - column) !== placed.length - row)) {
            total += queens(size, placed.concat(column));
        }
    }
    return total;
}

function text() {
    var counts = {};
    var words = Array.from({length: 3000}, () => random(2000).toString(36)).join(" ");
    words.replace(/\b([a-z])(\w*)/g, (all, first, rest) => counts[rest + first] = (counts[rest + first] || 0) + 1);
    var copy = JSON.parse(JSON.stringify(counts));
    return Object.keys(copy).sort((a, b) => copy[b] - copy[a] || (a < b ? -1 : 1)).slice(0, 3);
}

function main(rounds) {
    var lines = new java.util.ArrayList();
    for (var round = 0; round < rounds; round++) {
        var tree = new Tree(50000);
        for (var i = 0; i < 4000; i++) {
            tree.insert(random(100000));
        }
        try {
            eval("tree.absent" + round + "()");
        } catch (error) {
            lines.add([tree.height(), queens(7, []), text(), error.name].join(" "));
        }
    }
    return String(java.lang.String.join("\n", lines));
}
