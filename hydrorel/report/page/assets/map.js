// The live map. Bokeh draws, pans and zooms; this fills it with a layer and names what is under the pointer.
// A shape is [x, y, x, y, ...], or null if it has no place. Users' text goes in as textContent, never as HTML.
(async () => {
  const REACH_PX = 9, MOST_NAMED = 40, SHAPES_PER_MARK = 30, SOURCE_MARKERS = { Reservoir: "triangle", Tank: "square" };
  const [section, box, tip, scale] = ["live-map", "plot", "tip", "scale"].map((id) => document.getElementById(id));
  const data = JSON.parse(document.getElementById("map-data").textContent);

  section.hidden = false;
  await Bokeh.embed.embed_item(data.plot, "plot");
  const model = (name) => Bokeh.documents[0].get_model_by_name(name);
  const { x_range: across, y_range: up } = model("map");
  const unitsPerPixel = () => (across.end - across.start) / box.clientWidth;
  const xs = (shape) => shape.filter((_, place) => place % 2 === 0);
  const ys = (shape) => shape.filter((_, place) => place % 2 === 1);
  const stroked = (shape) => (shape.length > 2 ? shape : [...shape, shape[0] + 1, shape[1]]);
  const placed = (kind, places) => [...places].filter((place) => data[kind].shapes[place]);
  const everything = (kind) => placed(kind, data[kind].ids.keys());
  let layer = data.layers[0], growth = 1;

  // Each mark has a shape, and whatever else its glyph reads.
  function fill(name, marks) {
    const source = model(name);
    const made = { x: (mark) => mark.shape[0], y: (mark) => mark.shape[1], xs: (mark) => xs(mark.shape), ys: (mark) => ys(mark.shape) };
    const column = (key) => [key, marks.map(made[key] ?? ((mark) => mark[key]))];
    source.data = Object.fromEntries(Object.keys(source.data).map(column));
  }

  // Bokeh's cost is by the mark, so many shapes go into one, with gaps between them. A dot is a line of no length.
  function strokes(kind, { colour, size, members }, rim = 0) {
    const shapes = placed(kind, members).map((place) => stroked(data[kind].shapes[place]));
    return Array.from({ length: Math.ceil(shapes.length / SHAPES_PER_MARK) }, (_, mark) => ({
      shape: shapes.slice(mark * SHAPES_PER_MARK, (mark + 1) * SHAPES_PER_MARK).flatMap((shape) => [...shape, NaN, NaN]),
      colour: rim ? "white" : colour,
      size: size * growth + 2 * rim,
    }));
  }

  function paint() {
    const coloured = new Set(layer.kind === "pipe" ? layer.shades.flatMap((shade) => shade.members) : []);
    const plain = { ...data.plain, members: everything("pipe").filter((place) => !coloured.has(place)) };
    const rims = (shade) => (layer.kind === "node" && shade.size * growth > 6 ? strokes("node", shade, 1) : []);
    const shaded = layer.shades.flatMap((shade) => [...rims(shade), ...strokes(layer.kind, shade)]);
    fill("lines", [...strokes("pipe", plain), ...shaded]);
  }

  function showLayer(chosen) {
    layer = data.layers[chosen];
    section.querySelectorAll("[data-layer]").forEach((button, place) => button.setAttribute("aria-pressed", place === chosen));
    section.querySelectorAll(".legend").forEach((legend, place) => (legend.hidden = place !== chosen));
    paint();
    nameWhatIsInView();
  }

  function middle(shape) {
    const points = shape.length / 2, [a, b] = [Math.floor((points - 1) / 2), Math.floor(points / 2)];
    return [(shape[2 * a] + shape[2 * b]) / 2, (shape[2 * a + 1] + shape[2 * b + 1]) / 2];
  }

  function nameWhatIsInView() {
    const { shapes, ids } = data[layer.kind];
    const names = everything(layer.kind)
      .map((place) => ({ shape: middle(shapes[place]), text: ids[place] }))
      .filter(({ shape: [x, y] }) => across.start < x && x < across.end && up.start < y && y < up.end);
    const collide = ({ shape: [x, y], text }, { shape: [otherX, otherY], text: other }) =>
      Math.abs(y - otherY) < 13 * unitsPerPixel() && Math.abs(x - otherX) < 8 * (x < otherX ? text : other).length * unitsPerPixel();
    const clear = (name, place) => !names.slice(place + 1).some((later) => collide(name, later));
    fill("names", names.length <= MOST_NAMED ? names.filter(clear) : []);
  }

  function look(x, y, perPixel) {
    const [width, height] = [perPixel * box.clientWidth, perPixel * box.clientHeight];
    across.setv({ start: x - width / 2, end: x + width / 2 });
    up.setv({ start: y - height / 2, end: y + height / 2 });
  }

  const zoom = (perPixel) => look((across.start + across.end) / 2, (up.start + up.end) / 2, perPixel);
  const fitting = (width, height) => Math.max(width / (box.clientWidth - 130), height / (box.clientHeight - 70));
  const fit = () => look(data.corner[0] / 2, data.corner[1] / 2, fitting(...data.corner));

  function drawScale() {
    const most = 130 * unitsPerPixel();
    const [unit, size] = data.scaleUnits.findLast(([, size]) => size <= most) ?? data.scaleUnits[0];
    const power = 10 ** Math.floor(Math.log10(most / size));
    const length = power * [5, 2, 1].find((step) => step === 1 || step * power <= most / size);
    scale.textContent = `${length.toLocaleString("en")} ${unit}`;
    scale.style.width = `${(length * size) / unitsPerPixel()}px`;
    scale.hidden = false;
  }

  // The small marks of a crowded network grow as the view closes in.
  function settle() {
    if (!box.clientWidth) return;
    const wanted = Math.min(Math.max(fitting(...data.corner) / unitsPerPixel(), 1) ** 0.4, Math.min(1 / data.markSize, 2.5));
    if (Math.abs(wanted / growth - 1) > 0.15) {
      growth = wanted;
      paint();
    }
    nameWhatIsInView();
  }

  function distance(shape, x, y) {
    let least = Math.hypot(shape[0] - x, shape[1] - y);
    for (let end = 2; end < shape.length; end += 2) {
      const [dx, dy] = [shape[end] - shape[end - 2], shape[end + 1] - shape[end - 1]];
      const [px, py] = [x - shape[end - 2], y - shape[end - 1]];
      const share = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0), 1);
      least = Math.min(least, Math.hypot(px - share * dx, py - share * dy));
    }
    return least;
  }

  function nearest(kind, x, y, pixels) {
    let found = null, least = pixels * unitsPerPixel();
    data[kind].shapes.forEach((shape, place) => {
      const away = shape ? distance(shape, x, y) : Infinity;
      if (away < least) [found, least] = [[kind, place], away];
    });
    return found;
  }

  function describe(kind, place, left, top) {
    const { ids, kinds, details } = data[kind];
    const cell = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    const rows = details.filter(([, texts]) => place < texts.length);
    tip.replaceChildren(cell("b", `${kinds[place]} ${ids[place]}`), ...rows.flatMap(([title, texts]) => [cell("span", title), cell("span", texts[place])]));
    tip.hidden = false;
    const beside = (at, size, room) => `${at + 16 + size < room ? at + 16 : Math.max(at - 16 - size, 0)}px`;
    tip.style.left = beside(left, tip.offsetWidth, box.clientWidth);
    tip.style.top = beside(top, tip.offsetHeight, box.clientHeight);
  }

  function point(event) {
    const frame = box.getBoundingClientRect(), [left, top] = [event.clientX - frame.left, event.clientY - frame.top];
    const [x, y] = [across.start + left * unitsPerPixel(), up.end - top * unitsPerPixel()];
    // Every node lies on a pipe, so on a layer of pipes it wins only when it is hit squarely.
    const nodeReach = layer.kind === "node" ? REACH_PX : 5 * data.markSize * growth;
    const found = nearest("node", x, y, nodeReach) ?? nearest("pipe", x, y, REACH_PX);
    if (found) describe(...found, left, top);
    else tip.hidden = true;
  }

  function visit(kind, place) {
    const shape = data[kind].shapes[place], whole = fitting(...data.corner);
    section.scrollIntoView({ block: "nearest" });
    fill("halo", shape ? [{ shape: stroked(shape) }] : []);
    if (shape) {
      const extent = (values) => 3 * (Math.max(...values) - Math.min(...values));
      const close = whole * Math.min(Math.sqrt(60 / data.node.ids.length), 1);
      look(...middle(shape), Math.min(Math.max(fitting(extent(xs(shape)), extent(ys(shape))), close), whole));
    }
    describe(kind, place, box.clientWidth / 2, box.clientHeight / 2);
    if (!shape) tip.firstChild.append(" (no coordinates)");
  }

  // A node and a pipe may share an ID. The layer's own kind comes first.
  function find(input) {
    const kinds = layer.kind === "node" ? ["node", "pipe"] : ["pipe", "node"];
    for (const fold of [(id) => id, (id) => id.toLowerCase()]) {
      for (const kind of kinds) {
        const place = data[kind].ids.map(fold).indexOf(fold(input.value.trim()));
        if (place >= 0) return visit(kind, place);
      }
    }
    input.setCustomValidity("No pipe or node has this ID.");
    input.reportValidity();
  }

  let settling, lastPerPixel;
  for (const range of [across, up]) {
    range.change.connect(() => {
      if (!box.clientWidth) return;
      lastPerPixel = unitsPerPixel();
      tip.hidden = true;
      if (data.scaleUnits.length) drawScale();
      clearTimeout(settling);
      settling = setTimeout(settle, 150);
    });
  }
  new ResizeObserver(() => box.clientWidth && zoom(lastPerPixel)).observe(box);

  const on = (selector, event, act) =>
    document.querySelectorAll(selector).forEach((element) => element.addEventListener(event, (happened) => act(element, happened)));
  on("#plot", "pointermove", (_, event) => event.buttons || point(event));
  on("#plot", "click", (_, event) => point(event));
  on("#plot", "mouseleave", () => (tip.hidden = true));
  on("[data-layer]", "click", (button) => showLayer(Number(button.dataset.layer)));
  on("[data-zoom]", "click", (button) => zoom(button.dataset.zoom * unitsPerPixel()));
  on("#fit", "click", fit);
  on("[data-place]", "click", (button) => visit(button.dataset.kind, Number(button.dataset.place)));
  on("#find input", "input", (input) => input.setCustomValidity(""));
  on("#find", "submit", (form, event) => {
    event.preventDefault();
    find(form.elements[0]);
  });

  const sources = everything("node").filter((place) => data.node.kinds[place] in SOURCE_MARKERS);
  const size = 13 * Math.max(data.markSize, 0.75);
  fill("sources", sources.map((place) => ({ shape: data.node.shapes[place], marker: SOURCE_MARKERS[data.node.kinds[place]], size })));
  fit();
  showLayer(0);
  section.dataset.ready = "";
})();
