// The maps of a grid: one figure at a time on a screen, by band and by source.
class GridMap {
  constructor(block, grid) {
    this.block = block;
    this.grid = grid;
    this.sheets = JSON.parse(block.dataset.sheets);
    this.levels = all(".cells", block);
    this.levels.forEach((cells, level) => {
      for (const kind of ["pointermove", "pointerdown"])
        cells.addEventListener(kind, event => this.read(event, level));
    });
  }

  // A step is a letter from "b" on, and "a" is unknown.
  stepAt(index) {
    return this.sheet.steps.charCodeAt(this.source * this.grid.points.length + index) - 98;
  }

  paint(bandChooser, sourceChooser) {
    const band = this.sheets[bandChooser.selectedIndex] ? bandChooser.selectedIndex : 0;
    this.sheet = this.sheets[band];
    this.source = sourceChooser.selectedIndex;
    const strokes = this.levels.map(() => ({}));
    this.grid.points.forEach(([column, row, level], index) => {
      const step = this.stepAt(index), colour = step < 0 ? -1 : this.sheet.colour + step;
      strokes[level][colour] = `${strokes[level][colour] ?? ""}M${column} ${row}h1`;
    });
    this.levels.forEach((cells, level) => cells.replaceChildren(...Object.entries(strokes[level])
      .map(([colour, d]) => svgElement("path", {class: `c${colour}`, d}))));

    const part = name => this.block.querySelector(name);
    part(".steps").replaceChildren(...this.sheet.edges.map((edge, step) => {
      const item = document.createElement("li");
      item.className = `c${this.sheet.colour + step}`;
      item.appendChild(document.createElement("span")).textContent = edge;
      return item;
    }));
    part(".jnd").textContent = this.sheet.jnd;
    part(".map-band").textContent = bandChooser.options[band].text;
    part(".map-source").textContent = sourceChooser.selectedOptions[0].text;
  }

  read(event, level) {
    const at = new DOMPoint(event.clientX, event.clientY)
      .matrixTransform(this.levels[level].getScreenCTM().inverse());
    const index = this.grid.points.findIndex(
      point => point[0] === Math.floor(at.x) && point[1] === Math.round(at.y) && point[2] === level);
    if (index < 0) return;
    const [column, row, , centimetres] = this.grid.points[index], step = this.stepAt(index);
    const place = [column * this.grid.spacing, row * this.grid.spacing, centimetres / 100]
      .map((metres, axis) => (metres + Number(this.grid.low.split(" ")[axis])).toFixed(2));
    const from = this.sheet.edges[step], to = this.sheet.edges[step + 1];
    const range = !from ? `under ${to}` : !to ? `over ${from}` : `${from} to ${to}`;
    const {figure, unit} = this.block.dataset;
    document.getElementById("map-reading").textContent =
      `At ${place.join(", ")}: ${figure} is ${step < 0 ? "unknown" : `${range} ${unit}`}`;
  }
}

for (const controls of all("[data-grid]")) {
  const grid = JSON.parse(controls.dataset.grid);
  const maps = all(".map").map(block => new GridMap(block, grid));
  const [bandChooser, sourceChooser] = all("select", controls), buttons = all("button", controls);
  const paint = () => {
    for (const map of maps) map.paint(bandChooser, sourceChooser);
    for (const mark of all("[data-map-source]")) {
      const chosen = Number(mark.dataset.mapSource) === sourceChooser.selectedIndex;
      mark.setAttribute("display", chosen ? "inline" : "none");
    }
  };
  const show = chosen => {
    for (const button of buttons) button.setAttribute("aria-pressed", button === chosen);
    for (const {block} of maps)
      block.classList.toggle("chosen", block.dataset.figure === chosen.dataset.mapFigure);
  };
  controls.addEventListener("change", paint);
  for (const button of buttons) button.addEventListener("click", () => show(button));
  paint();
  show(buttons.find(button => button.dataset.mapFigure === "C80") ?? buttons[0]);
}
