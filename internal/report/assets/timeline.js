// The SVG of a run. Only the steps in view are in the document, so its length does not matter.

const shape = (tag, attributes, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const label = (style, x, y, text) => text && shape('text', { class: style, x, y }, text);

const GLYPHS = {
  read: { path: 'm-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0', meaning: 'read' },
  flicker: { path: 'm0-12l3.5 8.5 8.5 3.5-8.5 3.5-3.5 8.5-3.5-8.5-8.5-3.5 8.5-3.5z', meaning: 'flickering read, tied to the write that it overlaps' },
  write: { path: 'm-6-6h12v12h-12z', meaning: 'write in one step' },
  buffer: { path: 'm-5-5h10v10h-10z' },
  update: { path: 'm0-8l8 14h-16z', meaning: 'read-modify-write' },
  effect: { path: 'm0-13v26', meaning: 'the write takes effect' },
  cross: { path: 'm-8-8l16 16m0-16l-16 16', meaning: 'crash' },
  tick: { path: 'm0-8v16' },
};

const SPAN_MEANINGS = {
  write: 'write, from its beginning to its end',
  buffered: 'write in the store buffer',
  critical: 'critical section',
  operation: 'operation',
};

const glyph = (name, x, y) => GLYPHS[name] && shape('path', { class: `glyph ${name}`, d: `M${x} ${y}${GLYPHS[name].path}` });

// An open bar ends in a point, as an arrow does.
function bar(kind, from, to, top, height, open) {
  if (!open) return shape('rect', { class: `span ${kind}`, x: from, y: top, width: to - from, height, rx: 4 });
  return shape('path', { class: `span ${kind}`, d: `M${from} ${top}H${to - 8}l8 ${height / 2}l-8 ${height / 2}H${from}z` });
}

class Timeline {
  #position = 0;
  #scale = 1;

  constructor(chart, run, onChoose) {
    this.run = run;
    this.layout = this.tightest = layOut(run);
    this.chart = chart;
    this.names = chart.querySelector('.names');
    this.scroller = chart.querySelector('.scroller');
    this.svg = chart.querySelector('.timeline');
    this.svg.setAttribute('aria-label', `Timeline. ${run.summary}`);
    this.svg.addEventListener('click', (event) => onChoose(this.#stepAt((event.clientX - this.svg.getBoundingClientRect().left) / this.#scale)));
    this.scroller.addEventListener('scroll', () => this.#draw());
    this.names.append(label('number', 22, this.layout.top - 12, 'step'),
      ...[...this.layout.lanes.values()].map((lane) => label('name', 22, lane.middle, `P${lane.process}`)));
    this.fit();
  }

  // fit fills the width where the text stays readable, and leaves the rest to scrolling.
  fit() {
    const NAMES_WIDTH = 44;
    const { width, height } = this.tightest;
    const room = this.chart.clientWidth - 2;
    const filling = room / (NAMES_WIDTH + width);
    const largest = Math.min(Math.max(innerHeight * 0.45 / height, 1), document.fullscreenElement ? 2 : 1.3);
    this.#scale = filling >= 0.8 ? Math.min(filling, largest) : Math.min(largest, Math.max(room / 1300, 0.9));
    const spare = (room / this.#scale - NAMES_WIDTH - width) / this.run.steps.length;
    this.layout = spare > 1 ? layOut(this.run, Math.min(STEP_GAP + spare, 3 * STEP_GAP)) : this.tightest;
    for (const [svg, own] of [[this.names, NAMES_WIDTH], [this.svg, this.layout.width]]) {
      fill(svg, { viewBox: `0 0 ${own} ${height}`, width: own * this.#scale, height: height * this.#scale }, []);
    }
    this.show(this.#position);
  }

  show(position) {
    this.#position = position;
    const x = (this.layout.xs[position - 1] ?? 0) * this.#scale;
    const { scrollLeft, clientWidth } = this.scroller;
    if (x < scrollLeft + clientWidth * 0.2 || x > scrollLeft + clientWidth * 0.8) this.scroller.scrollLeft = x - clientWidth / 2;
    const lane = this.layout.lanes.get(this.run.steps[position - 1]?.process);
    if (lane) reveal(this.chart, lane.top * this.#scale, lane.bottom * this.#scale);
    this.#draw();
  }

  // key explains those shapes that this run has.
  key() {
    const lanes = [...this.layout.lanes.values()];
    const entry = (picture, meaning) => element('li', {}, shape('svg', { viewBox: '0 0 28 28', 'aria-hidden': true }, picture), meaning);
    return [
      ...Object.entries(SPAN_MEANINGS).filter(([kind]) => lanes.some((lane) => lane.spans.some((span) => span.kind === kind)))
        .map(([kind, meaning]) => entry(bar(kind, 2, 26, 6, 16), meaning)),
      ...Object.entries(GLYPHS).filter(([name, { meaning }]) => meaning && lanes.some((lane) => lane.marks.some((mark) => mark.glyph === name)))
        .map(([name, { meaning }]) => entry(glyph(name, 14, 14), meaning)),
    ];
  }

  #stepAt(x) {
    const { xs } = this.layout;
    return xs.reduce((best, own, i) => (Math.abs(own - x) < Math.abs(xs[best] - x) ? i : best), 0) + 1;
  }

  #draw() {
    const { lanes, width, xs } = this.layout;
    const left = this.scroller.scrollLeft / this.#scale;
    const seen = this.scroller.clientWidth / this.#scale;
    const view = { left, from: Math.max(left - seen, 0), to: Math.min(left + 2 * seen, width) };
    const inView = (from, to) => from <= view.to && to >= view.from;
    const layers = { lanes: [], sections: [], bars: [], cursor: [this.#cursor(view), this.#loop(view)], ties: [], words: [], marks: [] };
    const now = xs[this.#position - 1] ?? Infinity;
    const timed = (x, ...parts) => shape('g', { class: x > now ? 'future' : '' }, ...parts);
    for (const lane of lanes.values()) {
      if (lane.top > this.layout.top) layers.lanes.push(shape('path', { class: 'divider', d: `M${view.from} ${lane.top - 2}H${view.to}` }));
      layers.lanes.push(shape('path', { class: 'lane', d: `M${view.from - (view.from % 6)} ${lane.middle}H${view.to}` }));
      for (const span of lane.spans.filter((own) => inView(own.from, own.to))) {
        const [outline, words] = this.#span(lane, span, view);
        layers[span.kind === 'write' || span.kind === 'buffered' ? 'bars' : 'sections'].push(outline);
        if (words) layers.words.push(timed(span.from, words));
      }
      for (const mark of lane.marks.filter((own) => inView(own.x, own.x))) {
        layers.marks.push(timed(mark.x, this.#mark(lane, mark)));
        if (mark.step.saw) layers.ties.push(timed(mark.x, ...mark.step.overlaps.map((process) => this.#tie(mark.x, lane, lanes.get(process)))));
      }
    }
    this.svg.replaceChildren(...Object.values(layers).map((parts) => shape('g', {}, ...parts)));
  }

  // span gives a span's outline, and its label.
  #span(lane, span, view) {
    const [from, to] = [Math.max(span.from, view.from - STEP_GAP), Math.min(span.to, view.to + STEP_GAP)];
    if (span.kind === 'busy') return [shape('path', { class: 'busy', d: `M${from} ${lane.middle}H${to}` })];
    const [top, height, textHeight] = {
      write: [lane.middle - 13, 26, 26],
      buffered: [lane.top + LANE_HEIGHT - 4 + span.row * BUFFER_ROW, BUFFER_ROW - 3, BUFFER_ROW - 3],
      critical: [lane.top + 2, 52, 22],
      operation: [lane.top + 2, 52, 22],
    }[span.kind];
    // The label of a long span stays in view.
    const x = Math.max(span.from, Math.min(view.left, span.to - span.room)) + LABEL_GAP;
    const stems = span.kind === 'buffered' && shape('path', { class: 'stem', d: (span.open ? [from] : [from, to]).map((end) => `M${end} ${top}V${lane.middle}`).join('') });
    return [shape('g', {}, stems, bar(span.kind, from, to, top, height, span.open)), label(`inside ${span.kind}`, x, top + textHeight / 2, span.label)];
  }

  #mark(lane, { x, step, number, ...mark }) {
    return shape('g', { class: 'step', 'data-step': number },
      shape('title', {}, `Step ${number}: ${wordsOf(step).join('; ')}`),
      label(number === this.#position ? 'number now' : 'number', x, this.layout.top - 12, `${number}`),
      glyph(mark.glyph, x, lane.middle),
      label(`flag ${step.event}`, x, lane.top + 13, mark.flag),
      label(`below ${mark.glyph}`, x, lane.middle + 26, mark.label),
      label(`remark ${mark.glyph}`, x, lane.middle + 42, mark.remark));
  }

  #tie(x, reader, writer) {
    const [from, to] = writer.middle > reader.middle ? [reader.middle + 51, writer.middle - 13] : [reader.middle, writer.middle + 13];
    return shape('g', { class: 'tie' }, shape('path', { d: `M${x} ${from}V${to}` }), shape('circle', { cx: x, cy: to, r: 5 }));
  }

  // What is still to come is veiled. Before the first step nothing is, so that the run can be seen whole.
  #cursor(view) {
    const { xs, height, top } = this.layout;
    const x = xs[this.#position - 1];
    if (x === undefined) return shape('g', {});
    const from = Math.max(x + 2, view.from);
    const half = widthOf(`${this.#position}`) / 2 + 8;
    return shape('g', {},
      this.#position < xs.length && from < view.to && shape('rect', { class: 'veil', x: from, y: 0, width: view.to - from, height }),
      shape('path', { class: 'cursor', d: `M${x} ${top - 4}V${height}` }),
      shape('rect', { class: 'now', x: x - half, y: top - 22, width: 2 * half, height: 20, rx: 10 }));
  }

  #loop(view) {
    const { loop, width, height } = this.layout;
    if (!loop || loop.from > view.to) return shape('g', {});
    const [from, to] = [Math.max(loop.from, view.from - STEP_GAP), Math.min(width - 2, view.to + STEP_GAP)];
    return shape('g', { class: 'loop' },
      shape('path', { d: `M${from + 8} ${height - 2}H${from}V22H${to}V${height - 2}h-8` }),
      label('inside', Math.max(loop.from, view.left + 4), 11, loop.label));
  }
}

const wordsOf = (step) => [step.action, step.oddity, step.outcome].filter((words) => words);

// reveal scrolls a box, and not the page around it.
function reveal(box, top, bottom) {
  box.scrollTop = Math.min(Math.max(box.scrollTop, bottom - box.clientHeight), top);
}
