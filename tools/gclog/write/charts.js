// Zooming, and values on hover. The charts are drawn already: this stretches them, and reads their points back.
"use strict";
document.documentElement.classList.add("runs-scripts");

/** @typedef {{scale: string, low: number, high: number, unit: string}} Axis */
/** @typedef {{svg: SVGSVGElement, x: Axis, y: Axis, left: number, top: number, right: number, bottom: number}} Chart */
/** @typedef {{x: number, y: number, width: number, shape: Element}} Mark In pixels of the unzoomed chart. */

const DEEPEST_ZOOM = 2000;
const tip = document.getElementById("tip");
const wholeRun = document.getElementById("whole");

/** @type {(text: string) => Axis} */
function readAxis(text) {
    const [scale, low, high, unit] = text.split(",");
    return {scale, low: Number(low), high: Number(high), unit};
}

/** @type {Chart[]} */
const charts = [...document.querySelectorAll(".chart")].map(svg => {
    const [left, top, right, bottom] = svg.dataset.box.split(",").map(Number);
    return {svg, x: readAxis(svg.dataset.x), y: readAxis(svg.dataset.y), left, top, right, bottom};
});
const timed = charts.filter(chart => chart.svg.classList.contains("timed"));
const runSeconds = timed[0].x.high;
/** The seconds that all plots over time show, and where the map of regions stands. */
const view = {from: 0, to: runSeconds, playhead: NaN};

/** @type {(parent: Element, name: string, attributes: Object<string, string|number>) => Element} */
function draw(parent, name, attributes) {
    const element = document.createElementNS(parent.namespaceURI, name);
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    return parent.appendChild(element);
}

/** @type {(selector: string) => void} */
const erase = selector => document.querySelectorAll(selector).forEach(element => element.remove());
/** @type {(value: number, digits: number) => number} */
const rounded = (value, digits) => Number(value.toPrecision(digits));
/** @type {(chart: Chart, seconds: number) => number} */
const pixelAt = (chart, seconds) =>
    chart.left + (seconds - view.from) / (view.to - view.from) * (chart.right - chart.left);
/** @type {(chart: Chart, x: number) => number} */
const fractionAt = (chart, x) => (x - chart.left) / (chart.right - chart.left);
/** @type {(chart: Chart, x: number) => number} */
const secondsAt = (chart, x) => view.from + Math.min(1, Math.max(0, fractionAt(chart, x))) * (view.to - view.from);

/** @type {(axis: Axis, fraction: number) => number} */
function valueAt({scale, low, high}, fraction) {
    const linear = low + fraction * (high - low);
    return scale === "log" ? low * (high / low) ** fraction : scale === "nines" ? 100 - 100 / 10 ** linear : linear;
}

/** @type {(chart: Chart) => void} */
function drawTimeTicks(chart) {
    const rough = (view.to - view.from) / 7;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => rough <= factor * power * 1.000001);
    const ticks = chart.svg.querySelector(".across");
    ticks.replaceChildren();
    for (let index = Math.ceil(view.from / step); index * step <= view.to; index++) {
        const x = pixelAt(chart, index * step);
        draw(ticks, "path", {class: "grid", d: `M${x} ${chart.top}V${chart.bottom}`});
        const label = draw(ticks, "text", {x, y: chart.bottom + 17, "text-anchor": "middle"});
        label.textContent = `${rounded(index * step, 10)} s`;
    }
}

/** @type {(seconds: number) => void} */
function movePlayhead(seconds) {
    view.playhead = seconds;
    erase(".playhead");
    for (const chart of seconds >= view.from && seconds <= view.to ? timed : []) {
        draw(chart.svg, "path", {class: "playhead", d: `M${pixelAt(chart, seconds)} ${chart.top}V${chart.bottom}`});
    }
}

/** @type {(from: number, seconds: number) => void} */
function zoom(from, seconds) {
    const span = Math.min(runSeconds, Math.max(seconds, runSeconds / DEEPEST_ZOOM));
    view.from = Math.max(0, Math.min(from, runSeconds - span));
    view.to = view.from + span;
    for (const chart of timed) {
        const stretch = runSeconds / span;
        const shift = pixelAt(chart, 0) - stretch * chart.left;
        chart.svg.querySelector(".data").setAttribute("transform", `matrix(${stretch} 0 0 1 ${shift} 0)`);
        drawTimeTicks(chart);
    }
    wholeRun.disabled = span === runSeconds;
    erase(".marker, .selection");
    movePlayhead(view.playhead);
}

/** @type {(chart: Chart) => Mark[]} */
function readMarks(chart) {
    return [...chart.svg.querySelectorAll(".data > *")].flatMap(shape => {
        const row = shape.transform.baseVal.consolidate()?.matrix;
        const outline = shape.getAttribute("points") ?? shape.getAttribute("d");
        return [...outline.matchAll(/([\d.]+),([\d.]+)(?:v1h([-\d.e+]+))?/g)].map(([, x, y, width]) =>
            ({x: Number(x), y: row ? row.f + row.d / 2 : Number(y), width: Number(width ?? 0), shape}));
    });
}

/** @type {(chart: Chart, mark: Mark) => string} */
function describe(chart, {x, y, width, shape}) {
    const log = [...shape.closest("[class*=log]").classList].find(name => name.startsWith("log"));
    const name = document.querySelector(`label.${log}`).textContent.trim();
    const across = valueAt(chart.x, fractionAt(chart, x));
    const place = chart.x.scale === "nines" ? `${rounded(across, 5)}%` : `${across.toFixed(3)} s`;
    if (chart.y.scale === "none") {
        const phase = chart.svg.querySelectorAll(".phase")[[...shape.parentNode.children].indexOf(shape)];
        const millis = rounded(1000 * runSeconds * width / (chart.right - chart.left), 3);
        return `${name}\n${phase.textContent}: ${millis} ms at ${place}\n${shape.textContent}`;
    }
    const value = rounded(valueAt(chart.y, (chart.bottom - y) / (chart.bottom - chart.top)), 3);
    return `${name}${shape.classList.contains("dashed") ? ", safepoints" : ""}\n${value}${chart.y.unit} at ${place}`;
}

/** Hides the tip if the text is empty. @type {(event: MouseEvent, text: string) => void} */
function showTip(event, text) {
    tip.textContent = text;
    tip.hidden = !text;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}

/** @type {(chart: Chart, marks: Mark[], point: DOMPoint, event: MouseEvent) => void} */
function hover(chart, marks, point, event) {
    const onScreen = x => timed.includes(chart) ? pixelAt(chart, runSeconds * fractionAt(chart, x)) : x;
    const shown = new Set([...chart.svg.querySelectorAll(".data > *")]
        .filter(shape => getComputedStyle(shape).display !== "none"));
    let nearest = {distance: 40};
    for (const mark of marks) {
        const x = Math.min(Math.max(point.x, onScreen(mark.x)), onScreen(mark.x + mark.width));
        const distance = Math.hypot(x - point.x, mark.y - point.y);
        if (distance < nearest.distance && x >= chart.left - 1 && x <= chart.right + 1 && shown.has(mark.shape)) {
            nearest = {distance, mark, x};
        }
    }
    erase(".marker");
    showTip(event, nearest.mark ? describe(chart, nearest.mark) : "");
    if (nearest.mark) {
        draw(chart.svg, "circle", {class: "marker", cx: nearest.x, cy: nearest.mark.y, r: 5});
    }
}

/** A drag zooms, and a click asks the maps of regions for that moment. @type {(chart: Chart) => void} */
function listen(chart) {
    const marks = readMarks(chart);
    const pointOf = event =>
        new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.svg.getScreenCTM().inverse());
    let anchor = null;
    chart.svg.onpointerleave = chart.svg.onpointercancel = event => {
        anchor = null;
        erase(".marker, .selection");
        showTip(event, "");
    };
    chart.svg.onpointermove = event => {
        const point = pointOf(event);
        hover(chart, marks, point, event);
        erase(".selection");
        if (anchor !== null) {
            draw(chart.svg, "path",
                {class: "selection", d: `M${anchor} ${chart.top}H${point.x}V${chart.bottom}H${anchor}`});
        }
    };
    if (!timed.includes(chart)) {
        return;
    }
    chart.svg.onpointerdown = event => {
        anchor = event.button === 0 ? pointOf(event).x : null;
        chart.svg.setPointerCapture(event.pointerId);
    };
    chart.svg.onpointerup = event => {
        const x = pointOf(event).x;
        if (anchor !== null && Math.abs(x - anchor) > 4) {
            const [from, to] = [Math.min(x, anchor), Math.max(x, anchor)].map(end => secondsAt(chart, end));
            zoom(from, to - from);
        } else if (anchor !== null) {
            document.dispatchEvent(new CustomEvent("seek", {detail: secondsAt(chart, x)}));
        }
        anchor = null;
    };
    chart.svg.ondblclick = wholeRun.onclick;
}

wholeRun.onclick = () => zoom(0, runSeconds);
charts.forEach(listen);
