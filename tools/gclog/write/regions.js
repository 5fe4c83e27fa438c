// Plays the maps of the heap. The slider moves a line through the plots over time, and a click in those moves it.

/** @typedef {{seconds: number, cycle: string, phase: string, cells: string}} Frame */

const FRAME_MILLIS = 350;
const STATES = {f: "free", r: "regular", h: "humongous", c: "chosen for evacuation", e: "evacuated"};

/** @type {(section: Element) => Frame[]} */
function readFrames(section) {
    let cells = "";
    return section.querySelector("pre").textContent.split("\n").map(line => {
        const [seconds, cycle, phase, changed] = line.split("\t");
        cells = changed || cells;
        return {seconds: Number(seconds), cycle, phase, cells};
    });
}

/** The classes of each region. @type {(frame: Frame) => string[]} */
function regionsOf(frame) {
    return frame.cells.split(" ").flatMap(word => {
        const [[letter, used = "0", live = "0"], repeats = 1] = word.split("*");
        const state = letter.toLowerCase();
        return Array(Number(repeats)).fill(`${state}${letter === state ? "" : " old"} u${used} l${live}`);
    });
}

/** @type {(region: Element) => string} */
function describeRegion(region) {
    const [, state, old, used, live] = region.className.match(/(.)( old)? u(.) l(.)/);
    const percent = tenths => 10 * "0123456789X".indexOf(tenths);
    const title = `Region ${[...region.parentNode.children].indexOf(region)}: ${STATES[state]}${old ? ", old" : ""}`;
    return state === "f" ? title : `${title}\n${percent(used)}% used, ${percent(live)}% alive`;
}

/** @type {(section: Element) => void} */
function setUpPlayer(section) {
    const frames = readFrames(section);
    const [map, slider, button, caption] =
        [".map", "input", "button", "output"].map(name => section.querySelector(name));
    let timer = null;

    const show = index => {
        const frame = frames[index];
        slider.value = index;
        regionsOf(frame).forEach((classes, region) => {
            if (map.children[region].className !== classes) {
                map.children[region].className = classes;
            }
        });
        const time = Number.isNaN(frame.seconds) ? "" : `${frame.seconds.toFixed(3)} s: `;
        caption.textContent = `${time}GC(${frame.cycle}) after ${frame.phase}`;
        if (frame.seconds < view.from || frame.seconds > view.to) {
            zoom(frame.seconds - (view.to - view.from) / 2, view.to - view.from);
        }
        movePlayhead(frame.seconds);
    };
    const pause = () => {
        clearInterval(timer);
        timer = null;
        button.textContent = "Play";
    };
    const play = () => {
        show(slider.valueAsNumber + 1 < frames.length ? slider.valueAsNumber : 0);
        timer = setInterval(() => slider.valueAsNumber + 1 < frames.length ? show(slider.valueAsNumber + 1) : pause(),
            FRAME_MILLIS);
        button.textContent = "Pause";
    };

    button.onclick = () => timer === null ? play() : pause();
    slider.oninput = () => show(slider.valueAsNumber);
    map.onpointermove = event => showTip(event, event.target === map ? "" : describeRegion(event.target));
    map.onpointerleave = event => showTip(event, "");
    document.addEventListener("seek", ({detail: seconds}) => {
        const distances = frames.map(frame => Math.abs(frame.seconds - seconds));
        show(distances.reduce((best, distance, index) => distance <= distances[best] ? index : best, 0));
    });
    show(slider.valueAsNumber);
}

document.querySelectorAll(".regions").forEach(setUpPlayer);
