// The view of the room that turns, with the chosen pair's paths over it.
const FIRST_TILT = 0.6;
const OFF_SQUARE = 0.55; // how far the first view is turned from the long side
const SETTLE_MS = 150;

class RoomView {
  constructor(figure) {
    this.canvas = figure.querySelector("canvas");
    this.room = JSON.parse(this.canvas.dataset.room);
    this.triangles = readTriangles(this.room);
    this.orders = all("[data-order]", figure);
    this.firstPose = {turn: this.firstTurn(), tilt: FIRST_TILT, zoom: 1};
    this.pose = {...this.firstPose};
    this.fit();
    this.listen(figure);
    this.draw(true);
  }

  // Across the longer side, and from the end where the source is: seats rise away from that.
  firstTurn() {
    const reach = axis => this.triangles.reduce(
      (most, {corners}) => Math.max(most, ...corners.map(corner => corner[axis])), 0);
    const [x, y] = this.room.marks.find(mark => mark.isSource)?.at ?? [0, 0];
    if (reach(0) >= reach(1)) return x < 0 ? -OFF_SQUARE : OFF_SQUARE;
    return -Math.PI / 2 + (y < 0 ? OFF_SQUARE : -OFF_SQUARE);
  }

  // The unit vectors to the right, upwards and to the eye.
  axes({turn, tilt}) {
    const [sin, cos] = [Math.sin(turn), Math.cos(turn)];
    return [[cos, sin, 0],
      [-sin * Math.sin(tilt), cos * Math.sin(tilt), Math.cos(tilt)],
      [sin * Math.cos(tilt), -cos * Math.cos(tilt), Math.sin(tilt)]];
  }

  // Frames what shows in the first pose.
  fit() {
    const axes = this.axes(this.firstPose), low = [Infinity, Infinity, Infinity], high = low.map(x => -x);
    const shown = this.triangles.filter(t => t.twoSided || dot(t.normal, axes[2]) > 0);
    for (const point of [...shown.flatMap(t => t.corners), ...this.room.marks.map(mark => mark.at)]) {
      axes.forEach((axis, k) => {
        low[k] = Math.min(low[k], dot(point, axis));
        high[k] = Math.max(high[k], dot(point, axis));
      });
    }
    const middle = low.map((x, k) => (x + high[k]) / 2);
    this.centre = [0, 1, 2].map(k => dot(middle, axes.map(axis => axis[k])));
    this.spanM = [0, 1].map(k => 1.06 * (high[k] - low[k]) || 1);
  }

  camera() {
    const {width, height} = this.canvas, [right, up, toEye] = this.axes(this.pose);
    const pixelM = Math.max(this.spanM[0] / width, this.spanM[1] / height) / this.pose.zoom;
    const [x, y] = [dot(this.centre, right), dot(this.centre, up)];
    return {
      toEye, pixelM,
      toLight: [0, 1, 2].map(k => 0.42 * right[k] + 0.72 * up[k] + 0.55 * toEye[k]),
      project: point => [width / 2 + (dot(point, right) - x) / pixelM,
        height / 2 - (dot(point, up) - y) / pixelM, dot(point, toEye)],
    };
  }

  listen(figure) {
    const turn = (across, down) => this.move({
      turn: this.pose.turn - across,
      tilt: Math.min(Math.max(this.pose.tilt + down, -Math.PI / 2), Math.PI / 2),
    });
    const zoom = factor => this.move({zoom: Math.min(Math.max(this.pose.zoom * factor, 0.3), 20)});
    let last;
    this.canvas.addEventListener("pointerdown", event => {
      this.canvas.setPointerCapture(event.pointerId);
      last = event;
    });
    this.canvas.addEventListener("pointermove", event => {
      if (!this.canvas.hasPointerCapture(event.pointerId)) return;
      turn((event.clientX - last.clientX) / 150, (event.clientY - last.clientY) / 150);
      last = event;
    });
    const keys = {
      ArrowLeft: () => turn(-0.15, 0), ArrowRight: () => turn(0.15, 0),
      ArrowUp: () => turn(0, -0.15), ArrowDown: () => turn(0, 0.15),
      "+": () => zoom(1.3), "-": () => zoom(1 / 1.3),
    };
    this.canvas.addEventListener("keydown", event => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      keys[event.key]();
      event.preventDefault();
    });
    for (const button of all("[data-scale]", figure)) {
      const factor = Number(button.dataset.scale);
      button.addEventListener("click", () => factor ? zoom(factor) : this.move(this.firstPose));
    }
    for (const button of this.orders) {
      button.addEventListener("click", () => {
        button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
        this.draw(true);
      });
    }
    pairChooser?.addEventListener("change", () => this.draw(true));
    addEventListener("resize", () => {
      if (this.canvas.clientWidth !== this.drawnWidth) this.move({});
    });
  }

  // Coarsely while it moves, and finely once it rests.
  move(change) {
    Object.assign(this.pose, change);
    cancelAnimationFrame(this.frame);
    clearTimeout(this.settling);
    this.frame = requestAnimationFrame(() => {
      this.draw(false);
      this.settling = setTimeout(() => this.draw(true), SETTLE_MS);
    });
  }

  draw(finely) {
    const density = finely ? Math.max(devicePixelRatio, 2) : 1;
    this.drawnWidth = this.canvas.clientWidth;
    this.canvas.width = Math.max(this.drawnWidth, 100) * density;
    this.canvas.height = this.canvas.width * 2 / 3;
    const context = this.canvas.getContext("2d"), camera = this.camera();
    drawSurfaces(context, this.triangles, camera, this.room.simplified);
    context.scale(density, density);
    const place = point => camera.project(point).slice(0, 2).map(x => x / density);
    const pair = this.room.pairs[Number(pairChooser?.value) || 0];
    if (pair) this.drawPaths(context, pair, place);
    this.drawMarks(context, pair, place);
  }

  drawPaths(context, pair, place) {
    context.lineJoin = "round";
    const styles = this.orders.map(button => button.getAttribute("aria-pressed") === "true" &&
        getComputedStyle(button).getPropertyValue("--path"));
    for (const [order, ...points] of [...pair.paths].reverse()) {
      const colour = styles[Math.min(order, styles.length - 1)];
      if (!colour) continue;
      context.strokeStyle = colour;
      context.lineWidth = [2, 1.2][order] ?? 0.8;
      context.globalAlpha = [1, 0.9][order] ?? 0.6;
      context.beginPath();
      for (const point of [pair.source, ...points, pair.listener]) context.lineTo(...place(point));
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  drawMarks(context, pair, place) {
    const style = getComputedStyle(this.canvas);
    context.font = `600 12px ${style.fontFamily}`;
    context.textAlign = "center";
    context.strokeStyle = "#fff";
    for (const mark of this.room.marks) {
      const [x, y] = place(mark.at);
      const chosen = !pair || String(mark.at) === String(mark.isSource ? pair.source : pair.listener);
      context.fillStyle = style.getPropertyValue(mark.isSource ? "--second" : "--first");
      context.lineWidth = 3;
      context.beginPath();
      context.arc(x, y, chosen ? 5 : 2.5, 0, 2 * Math.PI);
      context.stroke();
      context.fill();
      if (!chosen) continue;
      context.fillStyle = style.color;
      context.strokeText(mark.name, x, y + 19, 160);
      context.fillText(mark.name, x, y + 19, 160);
    }
  }
}

for (const figure of all(".view")) new RoomView(figure);
